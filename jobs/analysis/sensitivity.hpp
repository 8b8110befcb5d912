// Which parameter matters: ReliefF for each system in each group.
#pragma once

#include <vector>

#include "jobs/analysis/observations.hpp"
#include "jobs/ranks/scheduler.hpp"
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

/// By group, then by sample.
std::vector<std::vector<Weights>> weigh_parameters(Scheduler& scheduler, const io::Table& table,
                                                   const Selection& selection,
                                                   const std::vector<Group>& groups,
                                                   const AnalysisOptions& options);

}  // namespace triplemill::jobs
