#include "exec/process/disturbance.hpp"

#include <unistd.h>

#include <array>
#include <cmath>
#include <fstream>
#include <sstream>

#include "exec/process/process_tree.hpp"

namespace triplemill::exec {
namespace {

constexpr double serious_share = 0.2;
// The kernel counts in ticks of 10 ms, so less than this may be rounding.
constexpr double least_serious_ms = 100;
constexpr double serious_swapped_bytes = 4 << 20;

void add_core_times(const Cores& cores, NodeReading& reading) {
  const double tick_ms = 1e3 / static_cast<double>(sysconf(_SC_CLK_TCK));
  std::ifstream file("/proc/stat");
  for (std::string line; std::getline(file, line) && line.starts_with("cpu");) {
    std::istringstream fields(line);
    std::string name;
    // These are user, nice, system, idle, iowait, irq, softirq and steal.
    std::array<double, 8> ticks{};
    fields >> name;
    for (double& count : ticks) fields >> count;
    const auto core = io::parse_integer(name.substr(3));
    if (!core || (!cores.empty() && !io::contains(cores, *core))) continue;
    ++reading.cores;
    // Interrupts are left out, since the system's own input and output cause most of them.
    reading.busy_ms += tick_ms * (ticks[0] + ticks[1] + ticks[2]);
    reading.steal_ms += tick_ms * ticks[7];
  }
}

double swapped_bytes_so_far() {
  std::ifstream file("/proc/vmstat");
  double pages = 0;
  std::string name;
  for (std::uint64_t count = 0; file >> name >> count;) {
    if (name == "pswpin" || name == "pswpout") pages += static_cast<double>(count);
  }
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace

NodeReading read_node(const Cores& cores, double system_cpu_ms) {
  NodeReading reading{.time = Clock::now(),
                      .own_ms = system_cpu_ms + own_cpu_ms(getpid()),
                      .swapped_bytes = swapped_bytes_so_far()};
  add_core_times(cores, reading);
  return reading;
}

Disturbance disturbance_between(const NodeReading& start, const NodeReading& end) {
  const double elapsed_ms = ms_between(start.time, end.time);
  const double capacity_ms = elapsed_ms * static_cast<double>(end.cores);
  const double busy_ms = end.busy_ms - start.busy_ms;
  const double steal_ms = end.steal_ms - start.steal_ms;
  // NaN passes through the clamp, so what is not known stays so.
  const double other = std::clamp((busy_ms - (end.own_ms - start.own_ms)) / capacity_ms, 0., 1.);
  const double steal = std::clamp(steal_ms / capacity_ms, 0., 1.);
  const double swapped = end.swapped_bytes - start.swapped_bytes;
  const auto is_much = [](double lost_ms, double of_ms) {
    return lost_ms >= std::max(serious_share * of_ms, least_serious_ms);
  };
  // Nothing is stolen from an idle core, so one stalled thread is a small share of many cores.
  const double wanted_ms = std::max(elapsed_ms, busy_ms + steal_ms);
  Disturbance worst{other, steal, swapped,
                    is_much((steal + (std::isnan(other) ? 0 : other)) * capacity_ms, capacity_ms) ||
                        is_much(steal_ms, wanted_ms) || swapped >= serious_swapped_bytes};
  for (std::size_t i = 0; i < std::min(start.others.size(), end.others.size()); ++i) {
    const Disturbance there = disturbance_between(start.others[i], end.others[i]);
    worst = {std::max(worst.other_cpu_share, there.other_cpu_share),
             std::max(worst.steal_share, there.steal_share),
             std::max(worst.swapped_bytes, there.swapped_bytes),
             worst.is_serious || there.is_serious};
  }
  return worst;
}

}  // namespace triplemill::exec
