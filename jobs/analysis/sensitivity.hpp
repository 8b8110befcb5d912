// Which parameter matters: ReliefF for each system in each group.
#pragma once

#include <vector>

#include "jobs/ranks/scheduler.hpp"
#include "jobs/results/results_set.hpp"
#include "jobs/verdicts/comparison.hpp"
#include "stats/neighbours.hpp"

namespace triplemill::jobs {

/// One for each parameter.
using Weights = std::vector<double>;

/// The scenarios of one system in one group.
struct Setting {
  std::vector<stats::Attribute> attributes;
  std::vector<double> outcome;
};

/// The ranks share the rows.
std::vector<Weights> weigh(Scheduler& scheduler, const std::vector<Setting>& settings,
                           std::size_t neighbours);

struct Sensitivity {
  Weights weights;
  /// For each parameter: whether its weight beats those that shuffled outcomes give.
  std::vector<bool> stands_out;
  std::size_t scenarios = 0;
};

struct ParameterValues {
  const ResultsSet& results;
  const Selection& selection;
  /// As in Scan::parameters.
  const std::vector<double>& combinations;
};

/// By group, then by sample. On pure noise, any parameter of any of them stands out with a
/// probability of at most alpha.
std::vector<std::vector<Sensitivity>> weigh_parameters(Scheduler& scheduler,
                                                       const ParameterValues& parameters,
                                                       const std::vector<GroupComparison>& groups,
                                                       const Method& method);

}  // namespace triplemill::jobs
