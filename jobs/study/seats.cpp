#include "jobs/study/seats.hpp"

#include <nlohmann/json.hpp>
#include <sched.h>
#include <unistd.h>

#include <array>
#include <map>
#include <set>

namespace triplemill::jobs {
namespace {

exec::Cores cores_of(pid_t process) {
  cpu_set_t set;
  CPU_ZERO(&set);
  sched_getaffinity(process, sizeof set, &set);
  exec::Cores cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &set)) cores.push_back(core);
  }
  return cores;
}

Worker make_surveyor(const io::Json& /*setup*/, int /*rank*/) {
  return [](const io::Json& /*task*/) -> io::Json {
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    // mpirun binds a rank to one core or one socket, depending on how many ranks there are. Its own
    // cores are those the user has. Those of srun's daemon are not: they are the whole node's.
    const bool under_mpirun = std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr;
    return {{"host", host.data()},
            {"bound", cores_of(getpid())},
            {"reachable", cores_of(under_mpirun ? getppid() : getpid())}};
  };
}

const Role surveyor("survey seats", make_surveyor);

// Shares are equal, so cores that are left over stay unused.
exec::Cores share_of(const exec::Cores& pool, std::size_t position, std::size_t sharers) {
  if (pool.empty()) return {};
  const std::size_t size = std::max<std::size_t>(1, pool.size() / sharers);
  const int* first = &pool[position * size % pool.size()];
  return {first, first + size};
}

}  // namespace

std::vector<Seat> survey_seats(Team& team) {
  std::vector<Seat> seats(team.size());
  std::vector<bool> was_asked(team.size());
  team.run(surveyor, nullptr,
           {.next = [&](int rank) -> io::Json {
              if (was_asked[rank]) return nullptr;
              was_asked[rank] = true;
              return rank;
            },
            .collect =
                [&](int rank, const io::Json& seat) {
                  seats[rank] = {seat["host"], seat["bound"], seat["reachable"]};
                }});
  return seats;
}

void assign_seats(std::vector<Seat>& seats, CorePolicy policy, std::size_t scenarios) {
  std::map<std::string, std::vector<Seat*>> nodes;
  std::multimap<std::size_t, Seat*> by_position;
  for (Seat& seat : seats) {
    by_position.emplace(nodes[seat.host].size(), &seat);
    nodes[seat.host].push_back(&seat);
  }
  for (const auto& [position, seat] : by_position) {
    seat->is_busy = scenarios > 0;
    if (seat->is_busy) --scenarios;
  }
  for (const auto& [host, on_node] : nodes) {
    std::set<int> pool;
    for (const Seat* seat : on_node) pool.insert(seat->reachable.begin(), seat->reachable.end());
    const exec::Cores all(pool.begin(), pool.end());
    for (std::size_t position = 0; position < on_node.size(); ++position) {
      Seat& seat = *on_node[position];
      seat.busy_on_node = std::ranges::count_if(on_node, &Seat::is_busy);
      // Shares count idle ranks too, or the last scenarios of a resumed study would get more cores.
      seat.cores = policy == CorePolicy::all    ? all
                   : policy == CorePolicy::rank ? seat.bound
                                                : share_of(all, position, on_node.size());
    }
  }
}

}  // namespace triplemill::jobs
