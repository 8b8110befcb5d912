// Which parameter matters: ReliefF for each system in each group.
#pragma once

#include <vector>

#include "jobs/analysis/observations.hpp"
#include "jobs/ranks/team.hpp"

namespace triplemill::jobs {

/// One for each parameter.
using Weights = std::vector<double>;

/// By group, then by sample. The ranks share the rows.
std::vector<std::vector<Weights>> weigh_parameters(Team& team, const io::Table& table,
                                                   const Selection& selection,
                                                   const std::vector<Group>& groups,
                                                   const AnalysisOptions& options);

}  // namespace triplemill::jobs
