// How often and how long a system is measured, and when we give up on it.
#pragma once

#include <cstdint>

#include "exec/driver/status.hpp"

namespace triplemill::exec {

struct RunOptions {
  std::int64_t runs = 10;
  /// Unrecorded runs before the first recorded one, and again after a restart.
  std::int64_t warmups = 0;
  double timeout_s = 60;
  /// For starting, and again for loading with reasoning.
  double load_timeout_s = 3600;
  /// After this many timeouts or crashes in a row, the other runs are skipped.
  std::int64_t give_up_after = 2;
  /// In data exchange: whether the target's entailments are asked for too.
  bool reason_target = true;
  /// Whether the system is restarted, and its files are dropped from the page cache, for each run.
  bool is_cold = false;
};

/// A timeout takes long to happen, and a crash long to recover from.
constexpr bool is_costly(Status status) {
  return status == Status::timeout || status == Status::crashed || status == Status::out_of_memory;
}

/// Follows the runs of one query or exchange, and says when to skip the rest of them.
class RetryPolicy {
 public:
  explicit RetryPolicy(const RunOptions& options) : limit_(options.give_up_after) {}

  [[nodiscard]] bool has_given_up() const { return costly_in_a_row_ >= limit_; }
  /// What to record for a run that is skipped.
  static SystemFailure given_up() {
    return {Status::skipped, "given up after timeouts or crashes"};
  }
  void record(Status status) { costly_in_a_row_ = is_costly(status) ? costly_in_a_row_ + 1 : 0; }

 private:
  std::int64_t limit_;
  std::int64_t costly_in_a_row_ = 0;
};

}  // namespace triplemill::exec
