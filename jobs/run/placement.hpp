// The node of each rank, and the CPU affinity of its systems.
#pragma once

#include <string>
#include <vector>

#include "jobs/ranks/scheduler.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

struct Placement {
  std::string host;
  /// Those to which the rank is bound, and those that its launcher could have given it.
  exec::Cores bound;
  exec::Cores reachable;
  /// For its systems.
  exec::Cores cores;
  /// How many of the node's ranks get work.
  std::size_t busy_on_node = 0;
  bool is_busy = false;
};

std::vector<Placement> survey_placements(Scheduler& scheduler);

/// Ranks beyond what a node may hold stay idle. So do those beyond the number of scenarios, which
/// are spread over the nodes.
void assign_cores(std::vector<Placement>& placements, const CpuAffinity& affinity,
                  std::size_t scenarios);

}  // namespace triplemill::jobs
