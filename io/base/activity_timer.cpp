#include "io/base/activity_timer.hpp"

#include <chrono>
#include <utility>

namespace triplemill::io {
namespace {

using Clock = std::chrono::steady_clock;

thread_local ActivityTimes times_ms{};
thread_local double* running = nullptr;
thread_local Clock::time_point running_since;

// Returns the count that ran until now.
double* switch_to(double* count) {
  const Clock::time_point now = Clock::now();
  if (running != nullptr) {
    *running += std::chrono::duration<double, std::milli>(now - running_since).count();
  }
  running_since = now;
  return std::exchange(running, count);
}

}  // namespace

ActivityTimer::ActivityTimer(Activity activity)
    : outer_(switch_to(&times_ms[static_cast<std::size_t>(activity)])) {}

ActivityTimer::~ActivityTimer() { switch_to(outer_); }

ActivityTimes take_activity_times() { return std::exchange(times_ms, {}); }

}  // namespace triplemill::io
