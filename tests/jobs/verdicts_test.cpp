// The rates of the overall verdict, for which tests/stats/test_verdicts.py would need a process for
// each trial. The model is the same. With TRIPLEMILL_SWEEP=1 there are more trials, and the rates
// are printed.
#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "jobs/verdicts/comparison.hpp"
#include "tests/testing.hpp"

namespace triplemill::jobs {
namespace {

struct Design {
  double spread;
  std::uint32_t instances;
  std::uint32_t datasets;
};

Pair compare_identical_systems(const Design& design, std::mt19937_64& random) {
  constexpr std::uint32_t runs = 4;
  std::normal_distribution<double> normal;
  std::vector<GroupRuns> queries(3);
  for (std::uint32_t at = 0; at < 2 * design.datasets * design.instances; ++at) {
    const std::uint32_t dataset = at / 2 % design.datasets;
    double base = (dataset + 1) * std::exp(design.spread * normal(random));
    for (GroupRuns& query : queries) {
      query.runs.push_back({at % 2, dataset, at / 2 / design.datasets, 0, 0, runs, true, true});
      base *= 7;
      for (std::uint32_t run = 0; run < runs; ++run)
        query.values.push_back(base * (run == 0 ? 10 : 1) * std::exp(0.05 * normal(random)));
    }
  }
  const Method method{.is_time = true, .has_scenario_results = false};
  const std::array groups{observe(queries[0], 0, method), observe(queries[1], 1, method),
                          observe(queries[2], 2, method)};
  return compare_overall({groups.data(), &groups[1], &groups[2]}, method).comparison.pairs[0];
}

TEST_CASE("identical systems are seldom parted overall, and intervals cover their ratio") {
  const double spread = GENERATE(0.03, 0.1);
  const std::uint32_t instances = GENERATE(1, 3, 5);
  const std::uint32_t datasets = GENERATE(1, 3, 20);
  const bool is_sweep = std::getenv("TRIPLEMILL_SWEEP") != nullptr;
  const int trials = is_sweep ? 10'000 : 3000;
  std::mt19937_64 random(1);
  double parted = 0;
  double missed = 0;
  double intervals = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Pair pair = compare_identical_systems({spread, instances, datasets}, random);
    const stats::Interval& ratio = pair.answered.ratio;
    if (pair.winner != 0) ++parted;
    if (!std::isnan(ratio.low)) ++intervals;
    if (ratio.low > 1 || ratio.high < 1) ++missed;
  }
  if (is_sweep) {
    fmt::print("overall ({}, {}, {}): parted {:.3f}, covered {:.3f}\n", spread, instances, datasets,
               parted / trials, 1 - missed / intervals);
  }
  CAPTURE(spread, instances, datasets);
  CHECK(parted <= 0.06 * trials);
  CHECK(missed <= 0.07 * intervals);
  CHECK((intervals == 0) == (instances == 1 && datasets == 1));
}

}  // namespace
}  // namespace triplemill::jobs
