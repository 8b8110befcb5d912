// Which system is better: the tests of each group, and its ranking.
#pragma once

#include <optional>
#include <vector>

#include "jobs/analysis/observations.hpp"
#include "jobs/ranks/scheduler.hpp"
#include "stats/rank_tests.hpp"
#include "stats/ranking.hpp"

namespace triplemill::jobs {

struct Pair {
  /// Positions among the group's samples.
  std::size_t a = 0;
  std::size_t b = 0;
  double rank_sum_p = 1;
  /// Where the observations pair up, this test decides.
  std::optional<double> signed_rank_p;
  double adjusted_p = 1;
  /// -1 where a tends to be the better, 1 where b does.
  int direction = 0;
  /// Of the medians of a and b, over right answers.
  stats::Interval ratio{};
};

struct Comparison {
  stats::KruskalWallis kruskal_wallis;
  std::vector<Pair> pairs;
  /// Best first.
  stats::Tiers ranking;
  /// For each sample, over the observations that did not fail.
  std::vector<double> medians;

  /// Of two different samples, in either order.
  [[nodiscard]] const Pair& pair(std::size_t one, std::size_t other) const;
  /// Of the medians of two samples, in this order.
  [[nodiscard]] stats::Interval ratio(std::size_t of, std::size_t to) const;
};

/// The ranks share the pairs of all groups.
std::vector<Comparison> compare(Scheduler& scheduler, const std::vector<const Group*>& groups,
                                bool higher_is_better, const AnalysisOptions& options);

}  // namespace triplemill::jobs
