// Which system is better: the verdict on each pair, and the rankings that follow from them.
#pragma once

#include <vector>

#include "jobs/verdicts/summary.hpp"
#include "jobs/verdicts/verdict.hpp"
#include "stats/ranking.hpp"

namespace triplemill::jobs {

struct Pair {
  /// Positions among the samples.
  std::size_t a = 0;
  std::size_t b = 0;
  /// On the metric, over the queries and datasets that both answered.
  Verdict answered;
  /// The same with each failure counted at its time limit. It makes the speed ranking.
  Verdict speed;
  /// What decides between the two in the ranking, and for whom: -1 for a, 1 for b, 0 for neither.
  Basis decided_by = Basis::nothing;
  int winner = 0;
  double rank_sum_p = 1;
  double signed_rank_p = io::missing;
  stats::Interval median_ratio{io::missing, io::missing, io::missing};
  /// True if either has a run without a value.
  bool has_failures = false;
  /// False if they share no dataset.
  bool is_paired = true;

  /// The p that may be shown beside the ranking, or NaN if no test decided.
  [[nodiscard]] double deciding_p() const {
    return is_test(decided_by) ? answered.adjusted_p : io::missing;
  }
};

struct Comparison {
  double kruskal_wallis_h = 0;
  double kruskal_wallis_p = 1;
  std::vector<Pair> pairs;
  /// Best first: by answers and then by the metric, and by the metric alone.
  stats::Tiers ranking;
  stats::Tiers speed_ranking;
  /// One for each sample.
  std::vector<SystemSummary> summaries;
  /// The summaries' medians and means are over these keys, or over all if it is empty.
  std::vector<std::uint64_t> shared_keys;
  bool leaves_out_answers = false;

  /// Of two different samples, with `one` as a.
  [[nodiscard]] Pair pair(std::size_t one, std::size_t other) const;

  auto fields() {
    return std::tie(kruskal_wallis_h, kruskal_wallis_p, pairs, ranking, speed_ranking, summaries,
                    shared_keys, leaves_out_answers);
  }
};

/// The systems that ran one dataset. Its p-values are also corrected for the number of datasets.
struct ScenarioComparison {
  std::uint32_t scenario = 0;
  /// The group's samples, to which the comparison's positions refer.
  std::vector<std::size_t> members;
  Comparison comparison;

  auto fields() { return std::tie(scenario, members, comparison); }
};

struct GroupComparison {
  Group group;
  Comparison comparison;
  /// Empty unless Method::has_scenario_results.
  std::vector<ScenarioComparison> by_scenario;

  auto fields() { return std::tie(group, comparison, by_scenario); }
};

GroupComparison compare_in(Group group, const Method& method);
GroupComparison compare_overall(const std::vector<const Group*>& groups, const Method& method);

}  // namespace triplemill::jobs
