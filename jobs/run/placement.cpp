#include "jobs/run/placement.hpp"

#include <nlohmann/json.hpp>
#include <sched.h>
#include <unistd.h>

#include <array>
#include <map>
#include <set>

#include "exec/process/memory_limit.hpp"
#include "io/text/display.hpp"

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
            {"reachable", cores_of(under_mpirun ? getppid() : getpid())},
            {"memory", exec::memory_limit_bytes()}};
  };
}

const TaskType surveyor("survey placements", make_surveyor);

exec::Cores share_of(const exec::Cores& pool, std::size_t position, std::size_t size) {
  if (pool.empty()) return {};
  exec::Cores share;
  for (std::size_t i = 0; i < size; ++i) share.push_back(pool[(position * size + i) % pool.size()]);
  return share;
}

// Budgets must fit side by side, or a system that keeps to its own could still harm another.
std::size_t budgets_that_fit(const Placement& placement, double budget_bytes) {
  if (budget_bytes == 0) return SIZE_MAX;
  if (budget_bytes > placement.node_memory_bytes) {
    io::refuse(
        "the study gives each system {} of memory, and the job on {} has {}; lower 'memory', or "
        "ask for more",
        io::byte_size(budget_bytes), placement.host, io::byte_size(placement.node_memory_bytes));
  }
  return static_cast<std::size_t>(placement.node_memory_bytes / budget_bytes);
}

// Gives each placement its share, and returns how many of the placements may be used at once.
std::size_t divide_node(const std::vector<Placement*>& on_node, const Study& study) {
  const CpuAffinity& affinity = study.affinity;
  std::set<int> pool;
  for (const Placement* placement : on_node)
    pool.insert(placement->reachable.begin(), placement->reachable.end());
  const exec::Cores all(pool.begin(), pool.end());
  std::size_t sharers = std::min({on_node.size(), affinity.most_on_node,
                                  budgets_that_fit(*on_node[0], study.memory_budget_bytes)});
  // Shares are equal, so cores that are left over stay unused. They count ranks without a scenario
  // too, or the last scenarios of a resumed study would get more cores.
  std::size_t size = std::max<std::size_t>(1, all.size() / sharers);
  if (affinity.policy == CorePolicy::count) {
    if (affinity.cores > all.size()) {
      io::refuse(
          "the study gives each system {} cores, and the ranks on {} have {}; lower 'cores', or "
          "ask "
          "for more (in Slurm with cpus_per_task)",
          affinity.cores, on_node[0]->host, all.size());
    }
    size = affinity.cores;
    sharers = std::min(sharers, all.size() / size);
  }
  for (std::size_t position = 0; position < on_node.size(); ++position) {
    Placement& placement = *on_node[position];
    placement.cores = affinity.policy == CorePolicy::all    ? all
                      : affinity.policy == CorePolicy::rank ? placement.bound
                                                            : share_of(all, position, size);
    placement.memory_bytes = study.memory_budget_bytes > 0
                                 ? study.memory_budget_bytes
                                 : placement.node_memory_bytes / static_cast<double>(sharers);
  }
  return sharers;
}

}  // namespace

std::vector<Placement> survey_placements(Scheduler& scheduler) {
  std::vector<Placement> placements(scheduler.size());
  std::vector<bool> was_asked(scheduler.size());
  scheduler.run(surveyor, nullptr,
                {.next = [&](int rank) -> io::Json {
                   if (was_asked[rank]) return nullptr;
                   was_asked[rank] = true;
                   return rank;
                 },
                 .collect =
                     [&](int rank, const io::Json& placement) {
                       placements[rank] = {placement["host"], placement["bound"],
                                           placement["reachable"], placement["memory"]};
                     }});
  return placements;
}

void divide_nodes(std::vector<Placement>& placements, const Study& study, std::size_t scenarios) {
  std::map<std::string, std::vector<Placement*>> nodes;
  for (Placement& placement : placements) {
    placement.is_busy = false;
    nodes[placement.host].push_back(&placement);
  }
  std::multimap<std::size_t, Placement*> by_position;
  for (const auto& [host, on_node] : nodes) {
    const std::size_t sharers = divide_node(on_node, study);
    for (std::size_t position = 0; position < sharers; ++position) {
      by_position.emplace(position, on_node[position]);
    }
  }
  for (const auto& [position, placement] : by_position) {
    placement->is_busy = scenarios > 0;
    if (placement->is_busy) --scenarios;
  }
  for (const auto& [host, on_node] : nodes) {
    const std::size_t busy = std::ranges::count_if(on_node, &Placement::is_busy);
    for (Placement* placement : on_node) placement->busy_on_node = busy;
  }
}

}  // namespace triplemill::jobs
