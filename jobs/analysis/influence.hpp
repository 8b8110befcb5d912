// The order of the parameters' influence, merged by system and by group.
#pragma once

#include <string>
#include <vector>

#include "jobs/analysis/sensitivity.hpp"
#include "stats/ranking.hpp"

namespace triplemill::jobs {

/// Parameters by their position, the most influential first. Constant ones are left out.
struct Influence {
  /// Either is empty where the order is merged over all of them.
  std::string group;
  std::string system;
  stats::Order order;
};

struct Influences {
  std::vector<Influence> by_setting, by_system, by_group;
  stats::Order overall;
};

/// By the majoritarian compromise. `weights` is by group, then by sample.
Influences merge_influences(const std::vector<Group>& groups,
                            const std::vector<std::vector<Weights>>& weights);

}  // namespace triplemill::jobs
