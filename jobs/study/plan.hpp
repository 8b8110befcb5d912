// Which scenarios a study takes. With sampling that depends on the results so far.
#pragma once

#include <string>
#include <vector>

#include "jobs/records/sample_sizes.hpp"
#include "jobs/study/ledger.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

inline constexpr std::uint64_t most_scenarios = 1'000'000;

/// One instance of a system on one dataset.
struct Scenario {
  /// In the grid.
  std::uint64_t configuration;
  std::string name;
  const exec::System* system;
  std::int64_t instance = 1;
  /// 0 unless the number of clients is an axis of the study. The name then has it too.
  std::size_t clients = 0;
  /// The same for the number of nodes. A system that is not multi-node takes one all the same.
  std::size_t nodes = 0;
};

struct Plan {
  /// All systems of a dataset are neighbours, so that a slow hour on the machine slows them alike.
  /// Their instances take turns.
  std::vector<Scenario> scenarios;
  /// Empty without sampling.
  std::vector<SampledSetting> settings;
};

/// Refuses at once what would otherwise stop the study on its way, and prints the suite's warnings.
void check_datasets(const Study& study);

/// A function of the study and the records alone, so every run of a study makes the same plan.
Plan plan_study(const Study& study, const Ledger& ledger);

/// Null for a scenario that has not finished.
const Ledger::Entry* entry_of(const Ledger& ledger, const Scenario& scenario);

/// Counts entries of a plan: "4 scenarios", or "12 instances" where each scenario has several.
std::string counted_work(const Study& study, std::size_t count);

std::string describe_plan(const Study& study, const Plan& plan, std::size_t still_to_run);

}  // namespace triplemill::jobs
