// Decides whether two systems differ, and gives their ratio an interval that agrees with that.
//
// A rank test decides where the instances or datasets are enough for it to reach the level of
// significance. Where they are fewer, a t interval does. A single instance allows no test, and then
// only a wide margin parts two systems.
#pragma once

#include <string_view>
#include <vector>

#include "jobs/verdicts/contrast.hpp"
#include "stats/summary.hpp"

namespace triplemill::jobs {

/// What decides between two systems. The first three are tests.
enum class Basis {
  rank_sum,
  signed_rank,
  t_interval,
  margin,
  exact,
  failures,
  answers,
  missing_groups,
  nothing
};

/// As the JSON has it.
constexpr std::string_view name_of(Basis basis) {
  constexpr std::array<std::string_view, 9> names{"rank_sum", "signed_rank",    "t_interval",
                                                  "margin",   "exact",          "failures",
                                                  "answers",  "missing_groups", "nothing"};
  return names.at(static_cast<std::size_t>(basis));
}

constexpr bool is_test(Basis basis) { return basis <= Basis::t_interval; }

struct Verdict {
  Basis basis = Basis::nothing;
  /// -1 if a is the better, 1 if b is, and 0 if no difference is shown.
  int winner = 0;
  /// The mean level of a less that of b.
  double difference = io::missing;
  /// Of a to b, on the log scale only. Without a test it has no bounds.
  stats::Interval ratio{io::missing, io::missing, io::missing};
  /// NaN without a test.
  double adjusted_p = io::missing;

  /// The same of b against a.
  [[nodiscard]] Verdict reversed() const {
    return {basis,
            -winner,
            -difference,
            {1 / ratio.estimate, 1 / ratio.high, 1 / ratio.low},
            adjusted_p};
  }
};

/// The comparisons for which a p is corrected.
struct Family {
  std::size_t systems = 0;
  /// The number of datasets, where each gets verdicts of its own.
  double datasets = 1;

  [[nodiscard]] std::size_t pairs() const { return systems * (systems - 1) / 2; }
};

/// What a contrast shows, before the correction for the other pairs.
struct Evidence {
  Basis basis = Basis::nothing;
  double difference = io::missing;
  double p = io::missing;
  double rank_sum_p = 1;
  /// NaN with fewer than two datasets.
  double signed_rank_p = io::missing;
  /// For the t interval.
  double error = 0;
  double freedom = 0;
  /// For the interval of a rank test: the two samples, or in `a` the differences.
  std::vector<double> a, b;
  /// Set if some dataset has a single instance, and every dataset is beyond the margin in one
  /// direction.
  bool is_beyond_margin = false;
};

Evidence weigh_contrast(Contrast contrast, const Family& family, const Method& method);

/// One verdict for each pair of the family.
std::vector<Verdict> decide(const std::vector<Evidence>& pairs, const Family& family,
                            const Method& method);

}  // namespace triplemill::jobs
