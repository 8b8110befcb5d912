#include "jobs/run/topology.hpp"

#include <numeric>
#include <random>
#include <set>

#include "exec/process/scratch.hpp"
#include "jobs/run/placement.hpp"
#include "tests/testing.hpp"

namespace triplemill::jobs {
namespace {

TEST_CASE("a share has whole cores of one socket, however the kernel numbers them") {
  // CPUs i and i + 4 are one core, and the cores alternate between two sockets.
  const exec::ScratchFolder root;
  exec::Cores cpus;
  for (int cpu = 0; cpu < 8; ++cpu) {
    const io::Path folder = root.path() / fmt::format("sys/devices/system/cpu/cpu{}/topology", cpu);
    io::make_folder(folder);
    io::write_bytes(folder / "thread_siblings_list", fmt::format("{},{}\n", cpu % 4, cpu % 4 + 4));
    io::write_bytes(folder / "physical_package_id", fmt::format("{}\n", cpu % 2));
    cpus.push_back(cpu);
  }
  const PhysicalCores cores = physical_cores_of(read_topology(cpus, root.path()));
  using Shares = std::vector<exec::Cores>;
  CHECK(equal_shares(cores, 2) == Shares{{0, 2, 4, 6}, {1, 3, 5, 7}});
  CHECK(equal_shares(cores, 3) == Shares{{0, 4}, {2, 6}, {1, 5}});
  CHECK(equal_shares(cores, 5) == Shares{{0}, {2}, {1}, {3}, {4}});
  CHECK(describe_cpus({0, 1, 2, 3}, root.path()) == "4 cores");
  CHECK(describe_cpus({0, 2, 4, 6}, root.path()) == "4 cores (threads of 2 physical cores)");
  CHECK(shares_of_size(cores, 1).size() == 4);
  CHECK(shares_of_size(cores, 3) == Shares{{0, 2, 4}, {1, 3, 5}});
}

TEST_CASE("systems never meet on a physical core while there are cores enough") {
  std::mt19937 random(GENERATE(range(0, 200)));
  const auto draw = [&](std::size_t most) { return 1 + random() % most; };
  // Cores have from one to four threads, as when a job has only a part of some.
  Topology topology;
  const std::size_t count = draw(24);
  std::vector<int> numbers(4 * count);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::ranges::shuffle(numbers, random);
  for (std::size_t core = 0; core < count; ++core) {
    for (std::size_t thread = draw(4); thread-- > 0;)
      topology[numbers[4 * core + thread]] = {core % 2, numbers[4 * core]};
  }
  // As under srun, each rank knows only the CPUs that it is bound to.
  std::vector<Placement> placements(draw(count), {.host = "a"});
  for (const auto& [cpu, core] : topology) {
    Placement& placement = placements[draw(placements.size()) - 1];
    placement.reachable.push_back(cpu);
    placement.topology[cpu] = core;
  }
  Study study;
  if (draw(2) == 1) study.affinity = {CorePolicy::count, draw(topology.size())};
  divide_nodes(placements, study, 1000);

  CHECK(placements[0].is_busy);
  std::map<std::pair<int, int>, std::set<const Placement*>> users;
  for (const Placement& placement : placements) {
    if (!placement.is_busy) continue;
    CHECK(placement.cores.size() == placements[0].cores.size());
    for (const int cpu : placement.cores) users[topology.at(cpu)].insert(&placement);
  }
  for (const auto& [core, systems] : users) CHECK(systems.size() == 1);
}

TEST_CASE("ranks that the whole study leaves idle get no share, and equal nodes are cut alike") {
  std::vector<Placement> placements(8, {"a", {}, {0, 1, 2, 3, 4, 5, 6, 7}});
  for (std::size_t rank = 4; rank < 8; ++rank) placements[rank].host = "b";
  for (const int pending : {3, 1}) {
    divide_nodes(placements, {}, pending, {.in_all = 3});
    CHECK(std::ranges::count_if(placements, &Placement::is_busy) == pending);
    for (const Placement& placement : placements) CHECK(placement.cores.size() == 4);
  }
  divide_nodes(placements, {}, 10, {.in_all = 2, .on_node = 1});
  CHECK(placements[4].cores.size() == 8);
  CHECK_FALSE(placements[1].is_busy);
}

}  // namespace
}  // namespace triplemill::jobs
