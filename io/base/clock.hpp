// Deadlines and elapsed time on the monotonic clock.
#pragma once

#include <chrono>

namespace triplemill::exec {

using Clock = std::chrono::steady_clock;
using Deadline = Clock::time_point;

inline Deadline in_seconds(double seconds) {
  return Clock::now() +
         std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

inline double ms_between(Clock::time_point from, Clock::time_point to) {
  return std::chrono::duration<double, std::milli>(to - from).count();
}

inline double ms_since(Clock::time_point start) { return ms_between(start, Clock::now()); }
inline double ms_until(Deadline deadline) { return ms_between(Clock::now(), deadline); }

}  // namespace triplemill::exec
