// The order of the parameters' influence, merged by system and by group.
#pragma once

#include <string>
#include <vector>

#include "jobs/analysis/sensitivity.hpp"
#include "stats/ranking.hpp"

namespace triplemill::jobs {

/// The parameters that stand out from chance, by their position, the most influential first.
struct Influence {
  /// Either is empty where the order is merged over all of them.
  std::string group;
  std::string system;
  stats::Order order;
  /// Only for one system in one group: the weights of all parameters.
  Weights weights;
};

struct Influences {
  std::vector<Influence> by_setting, by_system, by_group;
  stats::Order overall;
  /// All parameters that vary: those of `overall`, and then the others.
  stats::Order varying;
};

/// By the majoritarian compromise. `sensitivity` is by group, then by sample.
Influences merge_influences(const std::vector<GroupComparison>& groups,
                            const std::vector<std::vector<Sensitivity>>& sensitivity);

}  // namespace triplemill::jobs
