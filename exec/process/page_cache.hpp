// Makes the next reading of files go to the disk, without root and for these files alone.
#pragma once

#include "io/base/file.hpp"

namespace triplemill::exec {

/// Writes out every file in and below the folder, also behind links, and waits for the disk.
void sync_files(const io::Path& folder);
/// Pages that a running process has mapped stay in the cache.
void drop_from_page_cache(const io::Path& folder);
/// True for tmpfs and its like, which have no disk behind them. The folder need not exist yet.
bool is_in_memory(io::Path folder);
/// Such as "Lustre", or empty for a disk of this machine. The folder need not exist yet.
std::string_view network_file_system(const io::Path& folder);

}  // namespace triplemill::exec
