// CPU time, reading and peak memory of all the processes of one system, living and ended.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <set>
#include <thread>
#include <vector>

#include "exec/process/supervisor_protocol.hpp"

namespace triplemill::exec {

struct Usage {
  double cpu_ms = 0;
  double disk_read_bytes = 0;

  /// What has been added since then.
  [[nodiscard]] Usage since(const Usage& earlier) const;
};

/// The meters on the other nodes of a system that has several. Each reading is their sum.
class OtherMeters {
 public:
  virtual ~OtherMeters() = default;

  /// They begin anew, each with this budget.
  virtual void restart_meters(double budget_bytes) = 0;
  virtual Usage usage() = 0;
  virtual double peak_resident_bytes() = 0;
};

class Meter {
 public:
  /// For a system that someone else runs, `is_blind` makes every reading NaN. If the processes
  /// together hold more memory than a budget that is not 0, all of them are killed. The
  /// readings of any `others` are added.
  explicit Meter(bool is_blind = false, double budget_bytes = 0, OtherMeters* others = nullptr);

  /// Counts what is below the supervisor, but not the supervisor itself.
  void watch(pid_t supervisor);
  void release(pid_t supervisor, const SupervisorReport& last_report);

  /// Those that live now.
  std::vector<pid_t> processes();

  Usage usage();
  Usage usage_on_this_node();
  double cpu_ms() { return usage().cpu_ms; }
  /// The largest sum of resident memory seen, and no less than the peak of any one process.
  double peak_resident_bytes();

  [[nodiscard]] double budget_bytes() const { return budget_bytes_; }
  [[nodiscard]] bool has_passed_budget() const { return has_passed_budget_; }
  /// Returns whether the budget was passed since the last call.
  bool take_passed_budget() { return has_passed_budget_.exchange(false); }

 private:
  /// Returns when the next sample is due.
  std::chrono::milliseconds sample_memory();

  bool is_blind_;
  double budget_bytes_;
  OtherMeters* others_;
  std::atomic<bool> has_passed_budget_ = false;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::set<pid_t> supervisors_;
  Usage ended_;
  std::uint64_t peak_ = 0;
  std::jthread sampler_;
};

}  // namespace triplemill::exec
