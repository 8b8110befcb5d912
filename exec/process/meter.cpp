#include "exec/process/meter.hpp"

#include <algorithm>

#include "exec/process/process_tree.hpp"
#include "io/results/table.hpp"

namespace triplemill::exec {
namespace {

// The kernel keeps each process's own peak; samples are needed only for the sum over several.
constexpr std::chrono::milliseconds sampling_interval{100};

}  // namespace

Meter::Meter(bool is_blind)
    : is_blind_(is_blind), sampler_([this](const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (
            !wake_.wait_for(lock, stop, sampling_interval, [&] { return stop.stop_requested(); })) {
          sample_memory();
        }
      }) {}

void Meter::watch(pid_t supervisor) {
  const std::scoped_lock lock(mutex_);
  supervisors_.insert(supervisor);
}

void Meter::release(pid_t supervisor, const SupervisorReport& last_report) {
  const std::scoped_lock lock(mutex_);
  supervisors_.erase(supervisor);
  ended_cpu_ms_ += last_report.cpu_ms;
  peak_ = std::max(peak_, last_report.peak_resident_bytes);
}

double Meter::cpu_ms() {
  if (is_blind_) return io::missing;
  const std::scoped_lock lock(mutex_);
  double total = ended_cpu_ms_;
  for (const pid_t supervisor : supervisors_) {
    total += reaped_cpu_ms(supervisor);
    for (const pid_t process : descendants_of(supervisor)) {
      total += own_cpu_ms(process) + reaped_cpu_ms(process);
    }
  }
  return total;
}

double Meter::peak_resident_bytes() {
  if (is_blind_) return io::missing;
  const std::scoped_lock lock(mutex_);
  sample_memory();
  return static_cast<double>(peak_);
}

void Meter::sample_memory() {
  std::uint64_t together = 0;
  for (const pid_t supervisor : supervisors_) {
    for (const pid_t process : descendants_of(supervisor)) {
      const Memory memory = memory_of(process);
      together += memory.resident_bytes;
      peak_ = std::max({peak_, together, memory.peak_resident_bytes});
    }
  }
}

}  // namespace triplemill::exec
