#include "exec/process/disturbance.hpp"

#include <cmath>

#include "tests/testing.hpp"

namespace triplemill::exec {
namespace {

// Two cores for ten seconds.
Disturbance after(double busy_ms, double own_ms, double steal_ms = 0, double swapped_bytes = 0) {
  return disturbance_between({}, {Clock::time_point(std::chrono::seconds(10)), 2, busy_ms, steal_ms,
                                  own_ms, swapped_bytes});
}

TEST_CASE("only what others take from a system's cores is a disturbance") {
  CHECK_FALSE(after(20'000, 19'500).is_serious);
  CHECK(after(20'000, 8'000).is_serious);
  CHECK(after(20'000, 8'000).other_cpu_share == Approx(0.6));
  CHECK(after(5'000, 5'000, 5'000).is_serious);
  CHECK(after(0, 0, 0, 1e8).is_serious);
}

TEST_CASE("steal time that stalls one thread is a disturbance, however many cores are idle") {
  const auto on_many_cores = [](double busy_ms, double steal_ms) {
    return disturbance_between(
        {}, {Clock::time_point(std::chrono::seconds(323)), 64, busy_ms, steal_ms, busy_ms});
  };
  CHECK(on_many_cores(134'000, 189'000).is_serious);
  CHECK_FALSE(on_many_cores(60 * 323'000, 189'000).is_serious);
  CHECK_FALSE(on_many_cores(1'000, 1'000).is_serious);
}

TEST_CASE("the work of a system that someone else runs is not taken for a disturbance") {
  CHECK(std::isnan(after(20'000, std::nan("")).other_cpu_share));
  CHECK_FALSE(after(20'000, std::nan("")).is_serious);
}

}  // namespace
}  // namespace triplemill::exec
