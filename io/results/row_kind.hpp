// What a row of the results stands for.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "io/results/table.hpp"

namespace triplemill::io {

/// A `run` is one run of a query or of a data exchange, and its group is the query's or the
/// pattern's name. The other kinds describe a scenario, and their group is the kind's own name.
enum class RowKind { run, load, update, total };

inline constexpr std::string_view row_kind_column = "row_kind";

constexpr std::string_view name_of(RowKind kind) {
  constexpr std::array<std::string_view, 4> names{"run", "load", "update", "total"};
  return names.at(static_cast<std::size_t>(kind));
}

/// For journals and for tables without the column, which tell the kind only by the group.
RowKind kind_of_group(std::string_view group);

/// The kind of each row of a table of results.
std::vector<RowKind> row_kinds(const Table& table);

}  // namespace triplemill::io
