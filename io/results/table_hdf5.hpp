// results.h5: one plain dataset for each column.
#pragma once

#include <optional>

#include "io/base/file.hpp"
#include "io/results/table.hpp"

namespace triplemill::io {

/// Replaces the file atomically. An HDF5 file that is appended to does not survive a kill.
void write_hdf5(const Table& table, const Path& path);
Table read_hdf5(const Path& path);

struct TableSlice {
  /// Only these columns are read, of those that the file has. Without a list all are.
  std::optional<Strings> columns;
  std::size_t begin = 0;
  std::size_t end = SIZE_MAX;
};

/// Reads some of the rows, and sets `all_rows` to the number that the file has. A slice without
/// rows gives the attributes and the columns' names and types.
Table read_hdf5(const Path& path, const TableSlice& slice, std::size_t& all_rows);
bool is_hdf5(const Path& path);

std::string hdf5_version_text();

}  // namespace triplemill::io
