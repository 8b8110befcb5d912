// What checking systems against each other has found, as results.h5 stores it and people read it.
#pragma once

#include <array>

#include "io/results/table.hpp"
#include "io/text/json.hpp"

namespace triplemill::jobs {

/// Two answers to one query.
struct Difference {
  struct Side {
    io::Strings systems;
    std::uint64_t rows = 0;
    /// Some rows that the other side lacks.
    io::Strings sample;
  };

  std::string scenario;
  std::string query;
  std::int64_t epoch = 0;
  /// The first in which the second side gave its answer.
  std::int64_t run = 0;
  /// False if both may be right.
  bool is_conflict = false;
  /// It may be empty for a conflict.
  std::string reason;
  std::array<Side, 2> sides;

  /// Such as "q1 on universities=1: jena gave 4 rows, and virtuoso gave 3 rows".
  [[nodiscard]] std::string headline() const;
  /// The headline, and below it up to this many rows of each side.
  [[nodiscard]] std::string text(std::size_t most_rows) const;
};

struct Disagreements {
  /// The queries that several systems answered, and for which no answers were expected.
  io::Strings compared;
  std::vector<Difference> differences;

  /// The queries with a conflict.
  [[nodiscard]] io::Strings conflicting() const;
  /// The other queries whose answers differ.
  [[nodiscard]] io::Strings undecided() const;
  /// The queries in which all systems gave the same rows.
  [[nodiscard]] io::Strings agreeing() const;
};

void to_json(io::Json& json, const Difference& difference);

/// Adds no attribute if nothing was compared.
void store_disagreements(const Disagreements& found, io::Table& table);
Disagreements stored_disagreements(const io::Table& table);

/// Tells the user of `run` how the systems compared.
void note_disagreements(const io::Table& table, const std::string& results);

}  // namespace triplemill::jobs
