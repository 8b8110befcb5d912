// The node of each rank, and the CPU affinity and the memory of its systems.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "jobs/ranks/scheduler.hpp"
#include "jobs/run/topology.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

struct Placement {
  std::string host;
  /// Those to which the rank is bound, and those that its launcher could have given it.
  exec::Cores bound;
  exec::Cores reachable;
  /// What the job can have on this node.
  double node_memory_bytes = 0;
  /// Of the reachable CPUs.
  Topology topology;
  /// For its systems.
  exec::Cores cores;
  double memory_bytes = 0;
  /// How many of the node's ranks get work.
  std::size_t busy_on_node = 0;
  bool is_busy = false;
};

std::vector<Placement> survey_placements(Scheduler& scheduler);

/// How many instances of the whole study can run at the same time. Those that are finished count
/// too, or the last ones of a resumed study would get more cores than the first.
struct Concurrency {
  std::size_t in_all = SIZE_MAX;
  std::size_t on_node = SIZE_MAX;
};

/// Gives each rank its cores and memory. Ranks beyond what a node may hold stay idle. So do those
/// beyond the number of scenarios, which are spread over the nodes.
void divide_nodes(std::vector<Placement>& placements, const Study& study, std::size_t scenarios,
                  const Concurrency& concurrency = {});

/// Warns if finished scenarios had another number of CPUs or of physical cores than any rank gets.
void warn_of_unequal_cores(const std::set<exec::Cores>& earlier,
                           const std::vector<Placement>& placements);

}  // namespace triplemill::jobs
