// Hands a study's pending instances out to the ranks, and shows how they get on.
#pragma once

#include <optional>

#include "jobs/run/run.hpp"
#include "jobs/run/scenario_queue.hpp"

namespace triplemill::jobs {

/// What is handed out, and who hears of it. The functions are called on rank 0's first thread.
struct Handout {
  const Study& study;
  const StudyOptions& options;
  const Plan& plan;
  ScenarioQueue& queue;
  const Ledger& ledger;
  const exec::Secrets& secrets;
  /// By the system's name.
  const std::map<std::string, std::string>& versions;
  /// It is called when the queue is empty, and may add to it.
  std::function<void()> refill;
  /// Gives away the record of an instance that gets more runs or queries.
  std::function<std::optional<Record>(const Scenario&)> take_earlier;
  /// `outcome` says what was run, how long it took and how it went.
  std::function<void(const Record& record, const std::string& outcome)> collect;
};

/// `what` begins the first note. Returns once nothing is pending or under way.
void hand_out(Scheduler& scheduler, const Handout& handout, const std::string& what);

}  // namespace triplemill::jobs
