// The node of each rank, and the CPU affinity and the memory of its systems.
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
  /// What the job can have on this node.
  double node_memory_bytes = 0;
  /// For its systems.
  exec::Cores cores;
  double memory_bytes = 0;
  /// How many of the node's ranks get work.
  std::size_t busy_on_node = 0;
  bool is_busy = false;
};

std::vector<Placement> survey_placements(Scheduler& scheduler);

/// Gives each rank its cores and memory. Ranks beyond what a node may hold stay idle. So do those
/// beyond the number of scenarios, which are spread over the nodes.
void divide_nodes(std::vector<Placement>& placements, const Study& study, std::size_t scenarios);

}  // namespace triplemill::jobs
