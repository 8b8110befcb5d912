// What passes between a rank and one of its supervisors, over the socket that ties their lives.
#pragma once

#include <cstdint>

namespace triplemill::exec {

/// The supervisor's end of the socket. The rank sends any byte to have SIGTERM sent to the whole
/// tree, and closes its end, or dies, to have the tree killed.
inline constexpr int lifeline = 3;

struct SupervisorReport {
  enum class Event : std::int32_t { program_ended, tree_ended };

  Event event;
  std::int32_t wait_status;
  /// Of the processes that have ended; the memory is that of the largest.
  double cpu_ms;
  std::uint64_t peak_resident_bytes;
  std::uint64_t read_bytes;
};

}  // namespace triplemill::exec
