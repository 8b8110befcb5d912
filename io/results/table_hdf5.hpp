// results.h5: one plain dataset for each column.
#pragma once

#include "io/base/file.hpp"
#include "io/results/table.hpp"

namespace triplemill::io {

/// Replaces the file atomically. An HDF5 file that is appended to does not survive a kill.
void write_hdf5(const Table& table, const Path& path);
Table read_hdf5(const Path& path);
bool is_hdf5(const Path& path);

std::string hdf5_version_text();

}  // namespace triplemill::io
