// Whether other work on the node competed with a system while it was measured.
//
// The kernel counts how long each core was busy, and how long the hypervisor kept it away (steal
// time). What is left of the busy time after the system's own CPU time and ours is other work.
#pragma once

#include "exec/process/process.hpp"

namespace triplemill::exec {

/// Counters that only grow. Two readings tell what happened between them.
struct NodeReading {
  Clock::time_point time;
  std::size_t cores = 0;
  double busy_ms = 0;
  double steal_ms = 0;
  /// The CPU time of the system and of this process. It is NaN if someone else runs the system.
  double own_ms = 0;
  double swapped_bytes = 0;
  /// Those of the other nodes of a system that has several.
  std::vector<NodeReading> others;
};

/// Reads the counters of these cores, or of all if none is given.
NodeReading read_node(const Cores& cores, double system_cpu_ms);

struct Disturbance {
  /// These two are fractions of the time of the system's cores.
  double other_cpu_share = 0;
  double steal_share = 0;
  /// Into and out of swap space, on the whole node.
  double swapped_bytes = 0;
  /// True if they are large enough to change a time.
  bool is_serious = false;
};

/// Of several nodes the worst counts, since the others wait for it.
Disturbance disturbance_between(const NodeReading& start, const NodeReading& end);

}  // namespace triplemill::exec
