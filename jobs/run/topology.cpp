#include "jobs/run/topology.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "io/base/strings.hpp"

namespace triplemill::jobs {

Topology read_topology(const exec::Cores& cpus, const io::Path& root) {
  Topology topology;
  for (const int cpu : cpus) {
    const io::Path folder = root / fmt::format("sys/devices/system/cpu/cpu{}/topology", cpu);
    const auto first_number = [&](const char* file, int fallback) {
      int number = 0;
      return std::ifstream(folder / file) >> number ? number : fallback;
    };
    topology[cpu] = {first_number("physical_package_id", 0),
                     first_number("thread_siblings_list", cpu)};
  }
  return topology;
}

PhysicalCores physical_cores_of(const Topology& topology) {
  std::map<std::pair<int, int>, exec::Cores> by_core;
  for (const auto& [cpu, core] : topology) by_core[core].push_back(cpu);
  PhysicalCores cores;
  for (auto& [core, threads] : by_core) cores.push_back(std::move(threads));
  return cores;
}

std::string describe_cpus(const exec::Cores& cpus, const io::Path& root) {
  const std::size_t physical = physical_cores_of(read_topology(cpus, root)).size();
  if (physical == cpus.size()) return io::counted(physical, "core");
  return fmt::format("{} cores (threads of {})", cpus.size(),
                     io::counted(physical, "physical core"));
}

std::vector<exec::Cores> shares_of_size(const PhysicalCores& cores, std::size_t size) {
  std::vector<exec::Cores> shares;
  exec::Cores share;
  for (const exec::Cores& threads : cores) {
    share.insert(share.end(), threads.begin(), threads.end());
    if (share.size() < size) continue;
    share.resize(size);
    std::ranges::sort(share);
    shares.push_back(std::exchange(share, {}));
  }
  return shares;
}

std::vector<exec::Cores> equal_shares(const PhysicalCores& cores, std::size_t count) {
  // The first thread of every core comes before any second one.
  std::multimap<std::size_t, int> by_thread;
  for (const exec::Cores& threads : cores) {
    for (std::size_t i = 0; i < threads.size(); ++i) by_thread.emplace(i, threads[i]);
  }
  for (std::size_t size = by_thread.size() / count; size > 0; --size) {
    std::vector<exec::Cores> shares = shares_of_size(cores, size);
    if (shares.size() < count) continue;
    shares.resize(count);
    return shares;
  }
  std::vector<exec::Cores> shares;
  while (shares.size() < count && !by_thread.empty()) {
    for (const auto& [thread, cpu] : by_thread) shares.push_back({cpu});
  }
  shares.resize(count);
  return shares;
}

}  // namespace triplemill::jobs
