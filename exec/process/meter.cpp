#include "exec/process/meter.hpp"

#include <algorithm>
#include <csignal>

#include "exec/process/process_tree.hpp"
#include "io/results/table.hpp"

namespace triplemill::exec {
namespace {

// The kernel keeps each process's own peak; samples are needed only for the sum over several.
constexpr double longest_interval_ms = 100;
// Near its budget a system is sampled often enough that it cannot get far beyond.
constexpr double shortest_interval_ms = 20;
constexpr double fastest_growth_bytes_per_ms = 4e6;

}  // namespace

// The usage of a child that has just ended is known only roughly, so a sum can step back.
Usage Usage::since(const Usage& earlier) const {
  return {std::max(cpu_ms - earlier.cpu_ms, 0.0),
          std::max(disk_read_bytes - earlier.disk_read_bytes, 0.0)};
}

Meter::Meter(bool is_blind, double budget_bytes, OtherMeters* others)
    : is_blind_(is_blind),
      budget_bytes_(is_blind ? 0 : budget_bytes),
      others_(others),
      sampler_([this](const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (
            !wake_.wait_for(lock, stop, sample_memory(), [&] { return stop.stop_requested(); })) {
        }
      }) {
  if (others_ != nullptr) others_->restart_meters(budget_bytes_);
}

void Meter::watch(pid_t supervisor) {
  const std::scoped_lock lock(mutex_);
  supervisors_.insert(supervisor);
}

void Meter::release(pid_t supervisor, const SupervisorReport& last_report) {
  const std::scoped_lock lock(mutex_);
  supervisors_.erase(supervisor);
  ended_.cpu_ms += last_report.cpu_ms;
  ended_.disk_read_bytes += static_cast<double>(last_report.read_bytes);
  peak_ = std::max(peak_, last_report.peak_resident_bytes);
}

std::vector<pid_t> Meter::processes() {
  const std::scoped_lock lock(mutex_);
  std::vector<pid_t> all;
  for (const pid_t supervisor : supervisors_)
    std::ranges::copy(descendants_of(supervisor), std::back_inserter(all));
  return all;
}

Usage Meter::usage() {
  const Usage others = others_ != nullptr ? others_->usage() : Usage();
  const Usage own = usage_on_this_node();
  return {own.cpu_ms + others.cpu_ms, own.disk_read_bytes + others.disk_read_bytes};
}

Usage Meter::usage_on_this_node() {
  if (is_blind_) return {io::missing, io::missing};
  const std::scoped_lock lock(mutex_);
  Usage total = ended_;
  for (const pid_t supervisor : supervisors_) {
    total.cpu_ms += reaped_cpu_ms(supervisor);
    total.disk_read_bytes += static_cast<double>(disk_read_bytes(supervisor));
    for (const pid_t process : descendants_of(supervisor)) {
      total.cpu_ms += own_cpu_ms(process) + reaped_cpu_ms(process);
      total.disk_read_bytes += static_cast<double>(disk_read_bytes(process));
    }
  }
  return total;
}

double Meter::peak_resident_bytes() {
  if (is_blind_) return io::missing;
  const double others = others_ != nullptr ? others_->peak_resident_bytes() : 0;
  const std::scoped_lock lock(mutex_);
  sample_memory();
  return static_cast<double>(peak_) + others;
}

std::chrono::milliseconds Meter::sample_memory() {
  std::vector<pid_t> processes;
  std::uint64_t together = 0;
  double held = 0;
  for (const pid_t supervisor : supervisors_) {
    for (const pid_t process : descendants_of(supervisor)) {
      const Memory memory = memory_of(process);
      processes.push_back(process);
      together += memory.resident_bytes;
      held += static_cast<double>(memory.held_bytes);
      peak_ = std::max({peak_, together, memory.peak_resident_bytes});
    }
  }
  double interval_ms = longest_interval_ms;
  if (budget_bytes_ > 0) {
    // The quick sum counts a page once for each process that shares it.
    if (held > budget_bytes_ && processes.size() > 1) {
      held = 0;
      for (const pid_t process : processes)
        held += static_cast<double>(proportional_held_bytes(process));
    }
    if (held > budget_bytes_) {
      has_passed_budget_ = true;
      for (const pid_t process : processes) kill(process, SIGKILL);
    }
    interval_ms = std::clamp((budget_bytes_ - held) / fastest_growth_bytes_per_ms,
                             shortest_interval_ms, longest_interval_ms);
  }
  return std::chrono::milliseconds(static_cast<int>(interval_ms));
}

}  // namespace triplemill::exec
