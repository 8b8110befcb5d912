// CPU time and peak memory of all the processes of one system, living and ended.
#pragma once

#include <sys/types.h>

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <set>
#include <thread>

#include "exec/process/supervisor_protocol.hpp"

namespace triplemill::exec {

class Meter {
 public:
  /// For a system that someone else runs, `is_blind` makes every reading NaN.
  explicit Meter(bool is_blind = false);

  /// Counts what is below the supervisor, but not the supervisor itself.
  void watch(pid_t supervisor);
  void release(pid_t supervisor, const SupervisorReport& last_report);

  double cpu_ms();
  /// The largest sum of resident memory seen, and no less than the peak of any one process.
  double peak_resident_bytes();

 private:
  void sample_memory();

  bool is_blind_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::set<pid_t> supervisors_;
  double ended_cpu_ms_ = 0;
  std::uint64_t peak_ = 0;
  std::jthread sampler_;
};

}  // namespace triplemill::exec
