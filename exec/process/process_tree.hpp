// What /proc says about a process and everything below it.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <vector>

namespace triplemill::exec {

std::vector<pid_t> descendants_of(pid_t root);

struct Memory {
  std::uint64_t resident_bytes = 0;
  std::uint64_t peak_resident_bytes = 0;
  /// What the kernel cannot take back: all but the pages of mapped files, in memory or in swap.
  std::uint64_t held_bytes = 0;
};

// These give 0 for a process that has gone.
Memory memory_of(pid_t process);
/// Like `held_bytes`, but pages that processes share are divided among them. It is slow to read.
std::uint64_t proportional_held_bytes(pid_t process);
/// What came from a disk and not from the page cache, also for the children that it has waited for.
std::uint64_t disk_read_bytes(pid_t process);
double own_cpu_ms(pid_t process);
/// Of the children that the process has waited for.
double reaped_cpu_ms(pid_t process);

}  // namespace triplemill::exec
