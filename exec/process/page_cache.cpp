#include "exec/process/page_cache.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <array>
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

std::uint32_t file_system_of(io::Path folder) {
  struct statfs system {};
  for (folder = absolute(folder); statfs(folder.c_str(), &system) != 0;) {
    if (folder == folder.parent_path()) return 0;
    folder = folder.parent_path();
  }
  return static_cast<std::uint32_t>(system.f_type);
}

}  // namespace

void sync_files(const io::Path& folder) { sync_each_file(folder, false); }

void drop_from_page_cache(const io::Path& folder) { sync_each_file(folder, true); }

bool is_in_memory(io::Path folder) {
  const std::uint32_t type = file_system_of(std::move(folder));
  return type == TMPFS_MAGIC || type == RAMFS_MAGIC;
}

std::string_view network_file_system(const io::Path& folder) {
  // Most of these are not part of Linux, so its headers do not have their numbers.
  constexpr std::array<std::pair<std::uint32_t, std::string_view>, 8> known{
      {{NFS_SUPER_MAGIC, "NFS"},
       {0x0BD00BD0, "Lustre"},
       {0x47504653, "GPFS"},
       {0x19830326, "BeeGFS"},
       {0x00C36400, "CephFS"},
       {0xAAD7AAEA, "PanFS"},
       {0xFF534D42, "SMB"},
       {0xFE534D42, "SMB"}}};
  const std::uint32_t type = file_system_of(folder);
  for (const auto& [number, name] : known) {
    if (number == type) return name;
  }
  return "";
}

}  // namespace triplemill::exec
