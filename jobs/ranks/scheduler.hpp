// Rank 0 runs a command like any sequential program, and shares out its tasks through a Scheduler.
// The other ranks only serve, so there is no collective call in which an error could hang.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "io/base/activity_timer.hpp"
#include "io/base/log.hpp"
#include "io/text/json.hpp"
#include "jobs/ranks/channel.hpp"
#include "jobs/ranks/task_type.hpp"

namespace triplemill::jobs {

/// Gives the scheduler its tasks and takes their results. All of these are called on rank 0's first
/// thread.
struct TaskSource {
  /// A task for a rank that is free, or null if there is none for it now. It is asked again after
  /// each result, and the work is over when nothing is given and nothing is under way.
  std::function<io::Json(int rank)> next;
  std::function<void(int rank, const io::Json& result)> collect;
  /// Called many times a second, if it is set.
  std::function<void()> tick;
  /// With 2, a rank has its next task at hand as it finishes one.
  int tasks_per_rank = 1;
  /// If it is set, it does rank 0's tasks in place of one that the task type would make anew.
  Worker own_worker;
  /// If it is set, it hears of each rank's phase a few times a second at most, and returns whether
  /// free ranks should be offered work again.
  std::function<bool(int rank, const io::Phase& phase)> on_phase;
};

class Scheduler {
 public:
  explicit Scheduler(Channel& channel) : channel_(channel), activity_ms_(channel.size()) {}

  [[nodiscard]] int size() const { return channel_.size(); }

  /// Rank 0 works too. After an error on any rank the others are stopped, what they had finished is
  /// still collected, and the first error is thrown.
  void run(const TaskType& type, const io::Json& setup, const TaskSource& source);

  /// Runs `count` short tasks, each fit for any rank.
  void for_each(const TaskType& type, const io::Json& setup, std::uint64_t count,
                const std::function<io::Json(std::uint64_t)>& task,
                const std::function<void(std::uint64_t, const io::Json&)>& collect,
                const std::function<void()>& tick = {}, const Worker& own_worker = {});

  /// Runs a command, and returns where each rank's time went. The time in which no task is under
  /// way counts as other work of rank 0.
  std::vector<io::ActivityTimes> time_by_activity(const std::function<void()>& command);

  /// Lets the other ranks end.
  void dismiss();

 private:
  Channel& channel_;
  std::vector<io::ActivityTimes> activity_ms_;
  double in_tasks_ms_ = 0;
};

/// What every rank but 0 does, until it is dismissed.
void serve(Channel& channel);

}  // namespace triplemill::jobs
