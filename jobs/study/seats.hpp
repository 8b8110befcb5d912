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

/// With fewer scenarios than ranks, spreads them over the nodes and leaves the other ranks idle.
void assign_seats(std::vector<Seat>& seats, CorePolicy policy, std::size_t scenarios);

}  // namespace triplemill::jobs
