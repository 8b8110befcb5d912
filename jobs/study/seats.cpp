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

exec::Cores share_of(const exec::Cores& pool, std::size_t position, std::size_t size) {
  if (pool.empty()) return {};
  exec::Cores share;
  for (std::size_t i = 0; i < size; ++i) share.push_back(pool[(position * size + i) % pool.size()]);
  return share;
}

// Gives each seat its cores, and returns how many of the seats may be used at once.
std::size_t divide_node(const std::vector<Seat*>& on_node, const Seating& seating) {
  std::set<int> pool;
  for (const Seat* seat : on_node) pool.insert(seat->reachable.begin(), seat->reachable.end());
  const exec::Cores all(pool.begin(), pool.end());
  std::size_t sharers = std::min(on_node.size(), seating.most_on_node);
  // Shares are equal, so cores that are left over stay unused. They count ranks without a scenario
  // too, or the last scenarios of a resumed study would get more cores.
  std::size_t size = std::max<std::size_t>(1, all.size() / sharers);
  if (seating.policy == CorePolicy::count) {
    if (seating.cores > all.size()) {
      io::refuse(
          "the study gives each system {} cores, and the ranks on {} have {}; lower 'cores', or "
          "ask "
          "for more (in Slurm with cpus_per_task)",
          seating.cores, on_node[0]->host, all.size());
    }
    size = seating.cores;
    sharers = std::min(sharers, all.size() / size);
  }
  for (std::size_t position = 0; position < on_node.size(); ++position) {
    Seat& seat = *on_node[position];
    seat.cores = seating.policy == CorePolicy::all    ? all
                 : seating.policy == CorePolicy::rank ? seat.bound
                                                      : share_of(all, position, size);
  }
  return sharers;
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

void assign_seats(std::vector<Seat>& seats, const Seating& seating, std::size_t scenarios) {
  std::map<std::string, std::vector<Seat*>> nodes;
  for (Seat& seat : seats) {
    seat.is_busy = false;
    nodes[seat.host].push_back(&seat);
  }
  std::multimap<std::size_t, Seat*> by_position;
  for (const auto& [host, on_node] : nodes) {
    const std::size_t sharers = divide_node(on_node, seating);
    for (std::size_t position = 0; position < sharers; ++position) {
      by_position.emplace(position, on_node[position]);
    }
  }
  for (const auto& [position, seat] : by_position) {
    seat->is_busy = scenarios > 0;
    if (seat->is_busy) --scenarios;
  }
  for (const auto& [host, on_node] : nodes) {
    const std::size_t busy = std::ranges::count_if(on_node, &Seat::is_busy);
    for (Seat* seat : on_node) seat->busy_on_node = busy;
  }
}

}  // namespace triplemill::jobs
