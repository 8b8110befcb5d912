#include "jobs/study/study.hpp"

#include "jobs/run/placement.hpp"
#include "tests/testing.hpp"

namespace triplemill::jobs {
namespace {

const std::string head = "suite = 'lubm'\nsystems = ['jena']\n";

TEST_CASE("a grid names each combination by what differs from the defaults") {
  const Study study =
      parse_study(head + "[grid]\nuniv = {from = 1, to = 5, step = 2}\nseed = [0, 7]", "s.toml");
  REQUIRE(study.grid.size() == 6);
  CHECK(study.grid.name_at(0) == "universities=1");
  CHECK(study.grid.name_at(5) == "universities=5 seed=7");
}

TEST_CASE("mistakes in a study are named with their line") {
  const auto [text, message] = GENERATE(table<std::string, std::string>(
      {{"[grid]\nuniversities = 1\nruns = 3", "s.toml:5: 'runs' is no part of [grid]"},
       {"timeout = 3", "s.toml:3: unknown key 'timeout'; did you mean 'timeout_s'?"},
       {"[grid]\nuniversities = [1, 0]", "s.toml:4: universities must be a whole number"},
       {"[grid]\nuniversities = [2, 2]", "s.toml:4: 'universities' has 2 twice"},
       {"[grid]\nseed = 1", "s.toml:3: lubm needs a value for 'universities'"},
       {"queries = ['q15']\n[grid]\nuniversities = 1", "s.toml:3: there is no query 'q15'"},
       {"dataset = 'nowhere'", "s.toml:3: "}}));
  CHECK_THROWS_WITH(parse_study(head + text, "s.toml"), Contains(message));
}

TEST_CASE("systems get equal shares of a node, and few scenarios are spread over the nodes") {
  const exec::Cores node{0, 1, 2, 3, 4};
  std::vector<Placement> placements{
      {"a", {0}, node}, {"a", {1}, node}, {"b", {0}, node}, {"b", {1}, node}};
  divide_nodes(placements, {}, 3);
  CHECK(placements[0].cores == exec::Cores{0, 1});
  CHECK(placements[1].cores == exec::Cores{2, 3});
  CHECK(placements[0].busy_on_node == 2);
  CHECK(placements[2].busy_on_node == 1);
  CHECK_FALSE(placements[3].is_busy);
  divide_nodes(placements, {.affinity = {CorePolicy::rank}}, 4);
  CHECK(placements[3].cores == exec::Cores{1});
}

TEST_CASE("a study limits how many scenarios share a node, and how many cores each gets") {
  const auto study = [](const std::string& keys) {
    return parse_study(head + keys + "\n[grid]\nuniversities = 1", "s.toml");
  };
  std::vector<Placement> placements(4, {"a", {0}, {0, 1, 2, 3, 4, 5, 6}, 8e9});
  divide_nodes(placements, study("scenarios_per_node = 2"), 9);
  CHECK(placements[1].cores == exec::Cores{3, 4, 5});
  CHECK(placements[1].busy_on_node == 2);
  CHECK_FALSE(placements[2].is_busy);
  divide_nodes(placements, study("cores = 2"), 9);
  CHECK(placements[2].cores == exec::Cores{4, 5});
  CHECK(placements[2].busy_on_node == 3);
  CHECK_FALSE(placements[3].is_busy);
  CHECK(placements[0].memory_bytes == 8e9 / 3);
  divide_nodes(placements, study("memory = '3GB'"), 9);
  CHECK(placements[0].memory_bytes == 3e9);
  CHECK(placements[0].busy_on_node == 2);
  CHECK_THROWS_WITH(divide_nodes(placements, study("cores = 8"), 9), Contains("on a have 7"));
}

}  // namespace
}  // namespace triplemill::jobs
