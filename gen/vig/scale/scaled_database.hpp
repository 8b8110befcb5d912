// The scaled database, as blocks that any rank can make alone. Block 0 is the seed database, each
// further one is a copy of it with new values, and the last may be a part of such a copy.
#pragma once

#include <functional>
#include <span>

#include "gen/vig/scale/copies.hpp"

namespace triplemill::gen::vig {

struct ScaledColumn {
  Index domain = 0;
  Variation variation = Variation::fixed;
  /// For each of the column's values, its place in the domain.
  Indexes entries;
  /// Empty, or for each row of the partial block whether it refers to the block before.
  std::vector<bool> is_borrowed;
  /// Not every value of its type would give a valid literal.
  bool has_datatype = false;

  void serialize(auto& archive, unsigned /*version*/) {
    archive& domain& variation& entries& is_borrowed& has_datatype;
  }
};

struct ScaledTable {
  bool is_fixed = false;
  std::vector<ScaledColumn> columns;
  /// The seed database's rows that the partial block has.
  Indexes partial_rows;

  void serialize(auto& archive, unsigned /*version*/) { archive& is_fixed& columns& partial_rows; }
};

struct ScaleOptions {
  double growth = 0;
  std::uint64_t random_seed = 0;
  /// The baseline, which keeps the constraints and nothing else.
  bool is_random = false;

  [[nodiscard]] std::uint64_t whole_blocks() const {
    return 1 + static_cast<std::uint64_t>(growth);
  }
  void serialize(auto& archive, unsigned /*version*/) { archive& growth& random_seed& is_random; }
};

struct ScaledDatabase {
  using RowSink = std::function<void(std::span<const std::string_view>)>;
  /// Appends a value that is not NULL in the form in which the sink wants it.
  using Encoder = void (*)(std::string& out, std::string_view value);

  Database seed_database;
  ScaleOptions options;
  std::vector<Copies> copies;
  std::vector<ScaledTable> tables;

  [[nodiscard]] std::uint64_t whole_blocks() const { return options.whole_blocks(); }
  [[nodiscard]] double fraction() const {
    return options.growth - static_cast<double>(whole_blocks() - 1);
  }
  [[nodiscard]] std::uint64_t blocks() const { return whole_blocks() + (fraction() > 0 ? 1 : 0); }
  [[nodiscard]] std::uint64_t rows(Index table) const;
  const ScaledColumn& operator[](ColumnRef ref) const {
    return tables[ref.table].columns[ref.column];
  }

  /// Appends what the column's values are in that block, unless the mode is random.
  void add_values(Texts& made, ColumnRef column, std::uint64_t block,
                  Encoder encode = nullptr) const;
  /// A fixed table has rows in block 0 only. The random mode needs all of a table's columns.
  void for_each_row(Index table, const Indexes& columns, std::uint64_t block, Encoder encode,
                    const RowSink& sink) const;
  void serialize(auto& archive, unsigned /*version*/) {
    archive& seed_database& options& copies& tables;
  }
};

/// Fills in the rest, given `seed_database` and `options`. Returns warnings.
io::Strings plan_scaling(ScaledDatabase& database, const Domains& domains);

}  // namespace triplemill::gen::vig
