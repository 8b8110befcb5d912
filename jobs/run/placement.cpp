#include "jobs/run/placement.hpp"

#include <nlohmann/json.hpp>
#include <sched.h>
#include <unistd.h>

#include <array>
#include <map>
#include <set>

#include "exec/process/memory_limit.hpp"
#include "io/base/log.hpp"
#include "io/text/display.hpp"
#include "jobs/ranks/launcher.hpp"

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
    const exec::Cores reachable = cores_of(is_under_mpirun() ? getppid() : getpid());
    return {{"host", host.data()},
            {"bound", cores_of(getpid())},
            {"reachable", reachable},
            {"topology", read_topology(reachable)},
            {"memory", exec::memory_limit_bytes()}};
  };
}

const TaskType surveyor("survey placements", make_surveyor);

// Under srun each rank knows only its own CPUs, which may be a part of a core.
Topology topology_of(const std::vector<Placement*>& on_node) {
  Topology topology;
  for (const Placement* placement : on_node)
    topology.insert(placement->topology.begin(), placement->topology.end());
  for (const Placement* placement : on_node) {
    for (const int cpu : placement->reachable) topology.try_emplace(cpu, 0, cpu);
  }
  return topology;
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

// Returns how many of the node's ranks may run a system at once.
std::size_t capacity_of(const std::vector<Placement*>& on_node, const Study& study) {
  const CpuAffinity& affinity = study.affinity;
  const std::size_t capacity = std::min({on_node.size(), affinity.most_on_node,
                                         budgets_that_fit(*on_node[0], study.memory_budget_bytes)});
  if (affinity.policy != CorePolicy::count) return capacity;
  const Topology topology = topology_of(on_node);
  if (affinity.cores > topology.size()) {
    io::refuse(
        "the study gives each system {} cores, and the ranks on {} have {}; lower 'cores', or ask "
        "for more (in Slurm with cpus_per_task)",
        affinity.cores, on_node[0]->host, topology.size());
  }
  return std::min(capacity, shares_of_size(physical_cores_of(topology), affinity.cores).size());
}

// Shares are equal, so cores that are left over stay unused.
void divide_node(const std::vector<Placement*>& on_node, const Study& study, std::size_t sharers) {
  const CpuAffinity& affinity = study.affinity;
  const Topology topology = topology_of(on_node);
  exec::Cores all;
  for (const auto& [cpu, core] : topology) all.push_back(cpu);
  const PhysicalCores cores = physical_cores_of(topology);
  const std::vector<exec::Cores> shares = affinity.policy == CorePolicy::count
                                              ? shares_of_size(cores, affinity.cores)
                                              : equal_shares(cores, sharers);
  for (std::size_t position = 0; position < on_node.size(); ++position) {
    Placement& placement = *on_node[position];
    placement.cores = affinity.policy == CorePolicy::all    ? all
                      : affinity.policy == CorePolicy::rank ? placement.bound
                                                            : shares[position % shares.size()];
    placement.memory_bytes = study.memory_budget_bytes > 0
                                 ? study.memory_budget_bytes
                                 : placement.node_memory_bytes / static_cast<double>(sharers);
  }
}

bool has_shared_core(const std::vector<Placement*>& on_node) {
  const Topology topology = topology_of(on_node);
  std::map<std::pair<int, int>, const Placement*> users;
  for (const Placement* placement : on_node) {
    if (!placement->is_busy) continue;
    for (const int cpu : placement->cores) {
      const auto core = topology.find(cpu);
      if (core != topology.end() &&
          users.emplace(core->second, placement).first->second != placement)
        return true;
    }
  }
  return false;
}

void warn_of_shared_cores(const std::map<std::string, std::vector<Placement*>>& nodes) {
  for (const auto& [host, on_node] : nodes) {
    if (!has_shared_core(on_node)) continue;
    return io::warn(
        "{} systems run at once on {} of {}, and some share one, so they slow each other; lower "
        "scenarios_per_node, or give 'cores' a number",
        on_node[0]->busy_on_node,
        io::counted(physical_cores_of(topology_of(on_node)).size(), "physical core"), host);
  }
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
                                           placement["reachable"], placement["memory"],
                                           placement["topology"]};
                     }});
  return placements;
}

void divide_nodes(std::vector<Placement>& placements, const Study& study, std::size_t scenarios,
                  const Concurrency& concurrency) {
  std::map<std::string, std::vector<Placement*>> nodes;
  for (Placement& placement : placements) {
    placement.is_busy = false;
    nodes[placement.host].push_back(&placement);
  }
  std::multimap<std::size_t, Placement*> by_position;
  std::map<std::string, std::size_t> capacities;
  for (const auto& [host, on_node] : nodes) {
    capacities[host] = std::min(capacity_of(on_node, study), concurrency.on_node);
    for (std::size_t position = 0; position < capacities[host]; ++position) {
      by_position.emplace(position, on_node[position]);
    }
  }
  // All nodes are cut as the fullest is, so that equal nodes give equal shares.
  const std::size_t last = std::clamp<std::size_t>(concurrency.in_all, 1, by_position.size()) - 1;
  const std::size_t most_sharers =
      std::next(by_position.begin(), static_cast<std::ptrdiff_t>(last))->first + 1;
  by_position.erase(by_position.lower_bound(most_sharers), by_position.end());
  for (const auto& [host, on_node] : nodes)
    divide_node(on_node, study, std::min(capacities[host], most_sharers));
  for (const auto& [position, placement] : by_position) {
    placement->is_busy = scenarios > 0;
    if (placement->is_busy) --scenarios;
  }
  for (const auto& [host, on_node] : nodes) {
    const std::size_t busy = std::ranges::count_if(on_node, &Placement::is_busy);
    for (Placement* placement : on_node) placement->busy_on_node = busy;
  }
  if (study.affinity.policy != CorePolicy::all) warn_of_shared_cores(nodes);
}

void warn_of_unequal_cores(const std::set<exec::Cores>& earlier,
                           const std::vector<Placement>& placements) {
  if (earlier.empty()) return;
  std::set<exec::Cores> shares;
  for (const Placement& placement : placements) shares.insert(placement.cores);
  std::set<std::string> now;
  for (const exec::Cores& share : shares) now.insert(describe_cpus(share));
  for (const exec::Cores& cpus : earlier) {
    if (now.contains(describe_cpus(cpus))) continue;
    return io::warn(
        "finished scenarios had {}, and the others now get {}; for times that compare, stop and "
        "change the number of ranks or scenarios_per_node, or start afresh with --force",
        describe_cpus(cpus), describe_cpus(placements[0].cores));
  }
}

}  // namespace triplemill::jobs
