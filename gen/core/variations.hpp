// What a suite can offer beside its fixed data and queries: updates, and other constants for
// queries.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "gen/core/generator.hpp"

namespace triplemill::gen {

using RowSource = std::function<void(const io::RowSink&)>;

/// One update of a sequence, and what is known of the data after it.
struct Batch {
  /// Such as "insert 10 departments". Batches of one kind and size share it.
  std::string name;
  /// Writes the SPARQL Update.
  io::LineSource write;
  /// A query that needs no reasoning and shows whether the update took effect, and its rows.
  Query probe;
  RowSource probe_rows;
  /// The rows of `all_queries()[query]` beyond the dataset's own. With `further`, those beyond
  /// its further answers.
  std::function<void(std::size_t query, bool further, const io::RowSink&)> added_rows;
};

/// A query about another part of the data.
struct Variant {
  std::string text;
  RowSource rows;
};

/// What it returns is valid for as long as its generator is.
class Variations {
 public:
  virtual ~Variations() = default;

  /// Inserts `count` batches of each size, and then deletes them in the same order. So no two
  /// states in a row are alike.
  [[nodiscard]] virtual std::vector<Batch> batches(std::string_view unit,
                                                   std::span<const std::uint64_t> sizes,
                                                   std::uint64_t count) const = 0;
  /// Nothing for a query that has no constant to vary.
  [[nodiscard]] virtual std::optional<Variant> variant(std::size_t query, std::uint64_t random_seed,
                                                       std::uint64_t number) const = 0;
};

}  // namespace triplemill::gen
