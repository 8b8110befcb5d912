// Where each rank sits, and which cores its systems get.
#pragma once

#include <string>
#include <vector>

#include "jobs/ranks/team.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

struct Seat {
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

std::vector<Seat> survey_seats(Team& team);

/// Ranks beyond what a node may hold stay idle. So do those beyond the number of scenarios, which
/// are spread over the nodes.
void assign_seats(std::vector<Seat>& seats, const Seating& seating, std::size_t scenarios);

}  // namespace triplemill::jobs
