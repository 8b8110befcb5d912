// The figures that describe each system by itself: its means, its failures and its answers.
#pragma once

#include <compare>
#include <vector>

#include "jobs/verdicts/observations.hpp"
#include "stats/rank_tests.hpp"

namespace triplemill::jobs {

/// Benchmarks of SPARQL engines charge a failure at these multiples of the time limit, and count
/// the queries that are answered within these seconds.
inline constexpr std::array<int, 2> failure_penalties{2, 10};
inline constexpr std::array<int, 2> quick_seconds{1, 5};

struct SystemSummary {
  std::size_t observations = 0;
  /// These two are over the queries and datasets that all systems answered. The mean is geometric
  /// on the log scale.
  double median = io::missing;
  double mean = io::missing;
  // The rest is only for times, and over the queries and datasets that all systems ran.
  /// The geometric mean for each of `failure_penalties`.
  std::array<double, 2> penalized{io::missing, io::missing};
  /// The share of queries for each of `quick_seconds`.
  std::array<double, 2> quick_share{io::missing, io::missing};
  double failed_share = io::missing;
};

/// That a system gave a wrong answer is a fact and not a matter of significance, so times only part
/// systems of the same standing. Less is better in each member.
struct Standing {
  std::size_t missing_groups = 0;
  bool is_flawed = false;
  /// Means, in billionths: of what F lacks, where a failure lacks all, and of the failures.
  std::int64_t shortfall = 0;
  std::int64_t failures = 0;

  auto operator<=>(const Standing&) const = default;
};

struct Summaries {
  /// These two have one for each system.
  std::vector<SystemSummary> systems;
  std::vector<Standing> standings;
  stats::KruskalWallis kruskal_wallis;
  /// The keys that every system answered, leaving aside systems that answered none.
  std::vector<std::uint64_t> shared_keys;
  /// True if some system answered more than these.
  bool leaves_out_answers = false;
};

Summaries summarize(const std::vector<Observations>& systems, const Method& method);

}  // namespace triplemill::jobs
