#include "jobs/analysis/comparison.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <map>
#include <numeric>

namespace triplemill::jobs {
namespace {

using Numbers = std::vector<double>;

// What the tests see; lower is better. A right answer has its value. Wrong answers come after all
// of those, by their quality and whatever their time, and failures come last. The steps between
// them are wider than any difference between right answers, which matters to the signed-rank test.
std::vector<Numbers> costs_of(const Group& group, bool higher_is_better) {
  const double sign = higher_is_better ? -1 : 1;
  double largest = 1;
  std::map<double, double, std::greater<>> penalties;
  for (const Sample& sample : group.samples) {
    for (const Observation& observation : sample.observations) {
      if (observation.quality < 1) {
        penalties[observation.quality] = 0;
      } else {
        largest = std::max(largest, std::abs(observation.value));
      }
    }
  }
  // A power of two, so that equal steps are equal without rounding.
  const double step = std::ldexp(4.0, std::ilogb(largest) + 1);
  double penalty = 0;
  for (auto& entry : penalties) entry.second = penalty += step;

  std::vector<Numbers> costs;
  for (const Sample& sample : group.samples) {
    Numbers& own = costs.emplace_back();
    for (const auto& [key, value, quality] : sample.observations) {
      own.push_back(quality < 1 ? penalties[quality] : sign * value);
    }
  }
  return costs;
}

// Empty unless most of the smaller sample has a partner in the other.
Numbers paired_differences(const Group& group, const std::vector<Numbers>& costs,
                           const Pair& pair) {
  const auto& first = group.samples[pair.a].observations;
  const auto& second = group.samples[pair.b].observations;
  Numbers differences;
  for (std::size_t i = 0, j = 0; group.has_pairs && i < first.size(); ++i) {
    while (j < second.size() && second[j].key < first[i].key) ++j;
    if (j < second.size() && second[j].key == first[i].key) {
      differences.push_back(costs[pair.a][i] - costs[pair.b][j]);
    }
  }
  if (2 * differences.size() <= std::min(first.size(), second.size())) differences.clear();
  return differences;
}

Worker make_pair_tester(const io::Json& setup, int /*rank*/) {
  return [confidence = setup.get<double>()](const io::Json& task) -> io::Json {
    const auto numbers = [&](const char* name) { return task[name].get<Numbers>(); };
    const stats::TestResult unpaired = stats::rank_sum(numbers("costs_a"), numbers("costs_b"));
    const stats::Interval ratio = stats::median_ratio(numbers("a"), numbers("b"), confidence);
    io::Json result = {{"rank_sum_p", unpaired.p},
                       {"direction", unpaired.direction},
                       {"ratio", {ratio.estimate, ratio.low, ratio.high}}};
    if (!task["differences"].empty()) {
      const stats::TestResult paired = stats::signed_rank(numbers("differences"));
      result.update({{"signed_rank_p", paired.p}, {"direction", paired.direction}});
    }
    return result;
  };
}

const TaskType pair_tester("test pairs", make_pair_tester);

// That a system gave a wrong answer is a fact and not a matter of significance, so the tests only
// part systems of the same standing. Less is better in each member.
struct Standing {
  std::size_t missing_groups = 0;
  bool is_flawed = false;
  /// Means, in billionths: of what F lacks, where a failure lacks all, and of the failures.
  std::int64_t shortfall = 0;
  std::int64_t failures = 0;

  auto operator<=>(const Standing&) const = default;
};

// The means are over what all systems have run, since sampling gives each another number of
// scenarios.
std::vector<Standing> standings_of(const Group& group) {
  std::map<decltype(Observation::key), std::size_t> systems_with;
  for (const Sample& sample : group.samples) {
    for (const Observation& observation : sample.observations) ++systems_with[observation.key];
  }
  const auto is_common = [&](const auto& entry) { return entry.second == group.samples.size(); };
  const bool has_common = group.has_pairs && std::ranges::any_of(systems_with, is_common);
  std::vector<Standing> standings;
  for (const Sample& sample : group.samples) {
    Standing& standing = standings.emplace_back(Standing{sample.missing_groups});
    Numbers shortfalls;
    Numbers failures;
    for (const auto& [key, value, quality] : sample.observations) {
      standing.is_flawed = standing.is_flawed || quality < 1;
      if (has_common && systems_with[key] < group.samples.size()) continue;
      shortfalls.push_back(1 - std::max(quality, 0.0));
      failures.push_back(quality == Observation::failed ? 1 : 0);
    }
    standing.shortfall = std::llround(1e9 * stats::mean(shortfalls));
    standing.failures = std::llround(1e9 * stats::mean(failures));
  }
  return standings;
}

void rank_samples(const Group& group, const AnalysisOptions& options, Comparison& comparison) {
  Numbers p_values;
  for (const Pair& pair : comparison.pairs) {
    p_values.push_back(pair.signed_rank_p.value_or(pair.rank_sum_p));
  }
  const Numbers adjusted = stats::adjust(p_values, options.correction, group.samples.size());
  std::vector<stats::Win> wins;
  for (std::size_t i = 0; i < adjusted.size(); ++i) {
    Pair& pair = comparison.pairs[i];
    pair.adjusted_p = adjusted[i];
    if (pair.adjusted_p >= options.alpha || pair.direction == 0) continue;
    wins.push_back(pair.direction < 0 ? stats::Win{pair.a, pair.b} : stats::Win{pair.b, pair.a});
  }

  std::vector<std::size_t> order(group.samples.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](std::size_t i) { return comparison.kruskal_wallis.mean_ranks[i]; });
  const std::vector<Standing> standings = standings_of(group);
  std::map<Standing, std::vector<std::size_t>> equals;
  for (const std::size_t i : order) equals[standings[i]].push_back(i);
  for (const auto& [standing, members] : equals) {
    for (auto& tier : stats::tiers(members, wins)) comparison.ranking.push_back(std::move(tier));
  }
}

}  // namespace

const Pair& Comparison::pair(std::size_t one, std::size_t other) const {
  return *std::ranges::find_if(pairs, [&](const Pair& candidate) {
    return candidate.a == std::min(one, other) && candidate.b == std::max(one, other);
  });
}

stats::Interval Comparison::ratio(std::size_t of, std::size_t to) const {
  if (of == to) return {io::missing, io::missing, io::missing};
  const stats::Interval& known = pair(of, to).ratio;
  return of < to ? known : stats::Interval{1 / known.estimate, 1 / known.high, 1 / known.low};
}

std::vector<Comparison> compare(Scheduler& scheduler, const std::vector<const Group*>& groups,
                                bool higher_is_better, const AnalysisOptions& options) {
  std::vector<Comparison> comparisons(groups.size());
  std::vector<std::vector<Numbers>> costs;
  std::vector<std::pair<std::size_t, Pair*>> tasks;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    Comparison& comparison = comparisons[g];
    costs.push_back(costs_of(*groups[g], higher_is_better));
    comparison.kruskal_wallis = stats::kruskal_wallis(costs[g]);
    for (std::size_t a = 0; a < costs[g].size(); ++a) {
      comparison.medians.push_back(stats::median(values_of(groups[g]->samples[a], 0)));
      for (std::size_t b = a + 1; b < costs[g].size(); ++b) comparison.pairs.push_back({a, b});
    }
    for (Pair& pair : comparison.pairs) tasks.emplace_back(g, &pair);
  }

  scheduler.for_each(
      pair_tester, 1 - options.alpha, tasks.size(),
      [&](std::uint64_t index) -> io::Json {
        const auto [g, pair] = tasks[index];
        return {{"costs_a", costs[g][pair->a]},
                {"costs_b", costs[g][pair->b]},
                {"differences", paired_differences(*groups[g], costs[g], *pair)},
                {"a", values_of(groups[g]->samples[pair->a], 1)},
                {"b", values_of(groups[g]->samples[pair->b], 1)}};
      },
      [&](std::uint64_t index, const io::Json& result) {
        Pair& pair = *tasks[index].second;
        pair.rank_sum_p = result["rank_sum_p"];
        if (result.contains("signed_rank_p"))
          pair.signed_rank_p = result["signed_rank_p"].get<double>();
        pair.direction = result["direction"];
        pair.ratio = {result["ratio"][0], result["ratio"][1], result["ratio"][2]};
      });

  for (std::size_t g = 0; g < groups.size(); ++g) rank_samples(*groups[g], options, comparisons[g]);
  return comparisons;
}

}  // namespace triplemill::jobs
