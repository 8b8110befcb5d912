// What a query leaves to the system, so that it has several right answers.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "exec/check/row_reader.hpp"

namespace triplemill::exec {

struct QueryShape {
  /// True if more triples can only add rows, so that less reasoning gives a lower bound.
  bool is_monotone = true;
  /// It says DISTINCT or REDUCED.
  bool drops_repeats = false;
  /// It has MIN or MAX, which depend on the order of terms.
  bool takes_extremes = false;
  std::vector<LooseColumn> loose_columns;
  /// A construct whose choice may change any row, such as "LIMIT in a subquery". Empty for none.
  std::string open_choice;

  std::optional<std::uint64_t> limit;
  std::uint64_t offset = 0;
  /// The text before ORDER BY, LIMIT and OFFSET; the keys of ORDER BY; and the VALUES after them.
  std::string body, order, values;
  /// The body with a column for each key of ORDER BY, and the names of those columns.
  std::string body_with_keys;
  io::Strings keys;

  [[nodiscard]] bool is_sliced() const { return limit || offset > 0; }
  /// The query for the first rows, counted from the very first, with ties broken by `more_keys`.
  [[nodiscard]] std::string first_rows(std::uint64_t count, std::string_view more_keys) const;
};

/// It takes any text, since the systems report what is no SPARQL.
QueryShape shape_of_query(std::string_view query);

}  // namespace triplemill::exec
