#include "exec/process/page_cache.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>

namespace triplemill::exec {
namespace {

void sync_each_file(const io::Path& folder, bool should_drop) {
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator entry(folder, error);
       !error && entry != end(entry); entry.increment(error)) {
    std::error_code gone;
    if (!entry->is_regular_file(gone) && !entry->is_directory(gone)) continue;
    const io::Descriptor file(open(entry->path().c_str(), O_RDONLY | O_CLOEXEC));
    if (file.get() < 0) continue;
    // The kernel drops only pages that are on the disk.
    if (fsync(file.get()) != 0 && errno != EINVAL && errno != EROFS)
      io::fail_with_errno("write", entry->path());
    if (should_drop) posix_fadvise(file.get(), 0, 0, POSIX_FADV_DONTNEED);
  }
}

}  // namespace

void sync_files(const io::Path& folder) { sync_each_file(folder, false); }

void drop_from_page_cache(const io::Path& folder) { sync_each_file(folder, true); }

bool is_in_memory(io::Path folder) {
  struct statfs system {};
  for (folder = absolute(folder); statfs(folder.c_str(), &system) != 0;) {
    if (folder == folder.parent_path()) return false;
    folder = folder.parent_path();
  }
  return system.f_type == TMPFS_MAGIC || system.f_type == RAMFS_MAGIC;
}

}  // namespace triplemill::exec
