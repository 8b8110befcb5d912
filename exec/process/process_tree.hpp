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
};

// These give 0 for a process that has gone.
Memory memory_of(pid_t process);
double own_cpu_ms(pid_t process);
/// Of the children that the process has waited for.
double reaped_cpu_ms(pid_t process);

}  // namespace triplemill::exec
