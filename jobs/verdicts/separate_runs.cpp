#include "jobs/verdicts/separate_runs.hpp"

#include <cmath>
#include <map>
#include <numeric>

namespace triplemill::jobs {
namespace {

using Numbers = std::vector<double>;
using SingleRuns = std::span<const SingleRun>;

// What the tests see; lower is better. A right answer has its value. Wrong answers come after all
// of those, by their quality and whatever their time, and failures come last. The steps between
// them are wider than any difference between right answers, which matters to the signed-rank test.
std::vector<Numbers> costs_of(const std::vector<SingleRuns>& systems, bool higher_is_better) {
  const double sign = higher_is_better ? -1 : 1;
  double largest = 1;
  std::map<double, double, std::greater<>> penalties;
  for (const SingleRuns& runs : systems) {
    for (const auto& [key, value, quality] : runs) {
      if (quality < 1) {
        penalties[quality] = 0;
      } else {
        largest = std::max(largest, std::abs(value));
      }
    }
  }
  // A power of two, so that equal steps are equal without rounding.
  const double step = std::ldexp(4.0, std::ilogb(largest) + 1);
  double penalty = 0;
  for (auto& entry : penalties) entry.second = penalty += step;

  std::vector<Numbers> costs;
  for (const SingleRuns& runs : systems) {
    Numbers& own = costs.emplace_back();
    for (const auto& [key, value, quality] : runs)
      own.push_back(quality < 1 ? penalties[quality] : sign * value);
  }
  return costs;
}

// The runs of a single query on a single dataset are independent samples, not pairs.
bool have_pairs(const std::vector<SingleRuns>& systems) {
  const auto& first = systems[0][0].key;
  return std::ranges::any_of(systems, [&](const SingleRuns& runs) {
    return std::ranges::any_of(runs, [&](const SingleRun& run) {
      return run.key[0] != first[0] || run.key[1] != first[1];
    });
  });
}

// Empty unless most of the smaller sample has a partner in the other.
Numbers paired_differences(const std::vector<SingleRuns>& systems,
                           const std::vector<Numbers>& costs, const Pair& pair) {
  const SingleRuns& first = systems[pair.a];
  const SingleRuns& second = systems[pair.b];
  Numbers differences;
  for (std::size_t i = 0, j = 0; i < first.size(); ++i) {
    while (j < second.size() && second[j].key < first[i].key) ++j;
    if (j < second.size() && second[j].key == first[i].key) {
      differences.push_back(costs[pair.a][i] - costs[pair.b][j]);
    }
  }
  if (2 * differences.size() <= std::min(first.size(), second.size())) differences.clear();
  return differences;
}

// With 1, those of the right answers; with 0, of all that did not fail.
Numbers values_of(SingleRuns runs, double least_quality) {
  Numbers values;
  for (const auto& [key, value, quality] : runs) {
    if (quality >= least_quality && !std::isnan(value)) values.push_back(value);
  }
  return values;
}

}  // namespace

std::vector<std::size_t> test_separate_runs(const std::vector<SingleRuns>& systems,
                                            const Method& method, Comparison& comparison) {
  const std::vector<Numbers> costs = costs_of(systems, method.higher_is_better);
  const bool has_pairs = have_pairs(systems);
  Numbers p_values;
  for (Pair& pair : comparison.pairs) {
    stats::TestResult test = stats::rank_sum(costs[pair.a], costs[pair.b]);
    pair.rank_sum_p = test.p;
    const Numbers differences = has_pairs ? paired_differences(systems, costs, pair) : Numbers();
    if (!differences.empty()) test = stats::signed_rank(differences);
    pair.signed_rank_p = differences.empty() ? io::missing : test.p;
    pair.decided_by = differences.empty() ? Basis::rank_sum : Basis::signed_rank;
    pair.winner = test.direction;
    pair.median_ratio = stats::median_ratio(values_of(systems[pair.a], 1),
                                            values_of(systems[pair.b], 1), 1 - method.alpha);
    p_values.push_back(test.p);
  }
  const Numbers adjusted = stats::adjust(p_values, method.correction, systems.size());
  for (std::size_t i = 0; i < adjusted.size(); ++i) {
    Pair& pair = comparison.pairs[i];
    if (adjusted[i] >= method.alpha) pair.winner = 0;
    // An interval from the instances could contradict this p.
    pair.answered = {pair.decided_by,
                     pair.winner,
                     pair.answered.difference,
                     {pair.answered.ratio.estimate, io::missing, io::missing},
                     adjusted[i]};
  }
  for (std::size_t i = 0; i < systems.size(); ++i) {
    comparison.summaries[i].observations = systems[i].size();
    comparison.summaries[i].median = stats::median(values_of(systems[i], 0));
  }
  comparison.shared_keys.clear();
  const stats::KruskalWallis test = stats::kruskal_wallis(costs);
  comparison.kruskal_wallis_h = test.h;
  comparison.kruskal_wallis_p = test.p;
  std::vector<std::size_t> order(systems.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return test.mean_ranks[i]; });
  return order;
}

}  // namespace triplemill::jobs
