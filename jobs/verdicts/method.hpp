// The rules of a comparison: the user's options, and the scale on which the metric is compared.
#pragma once

#include "jobs/results/scan.hpp"

namespace triplemill::jobs {

/// With a single instance, the factor beyond which two systems are parted. Instances of one system
/// were measured to be about 10 % apart, which reaches this factor in one pair of 250.
inline constexpr double single_instance_margin = 1.5;

struct Method {
  Repeats repeats = Repeats::automatic;
  stats::Correction correction = stats::Correction::holm;
  double alpha = 0.05;
  bool higher_is_better = false;
  bool ignore_answers = false;
  /// The metric is a score that already pays for failures and wrong answers.
  bool is_all_told = false;
  /// A failed run then counts as incomplete.
  bool has_completeness = false;

  /// Values are compared by their logarithms, unless they are fractions or some are negative.
  bool is_log = true;
  /// On the log scale, what a value of 0 counts as: half of the least positive one.
  double floor = 0;
  bool has_zeros = false;
  /// The worst value of all results. A failure counts as this where its time limit is not known.
  double worst = 0;
  bool is_time = false;
  /// The milliseconds in one unit of a time, or NaN.
  double unit_ms = io::missing;
  bool is_fraction = false;
  /// The metric counts answers, and so is the same in every instance and needs no margin.
  bool is_exact = false;
  /// False for results that are too large to list each pair on each dataset.
  bool has_scenario_results = true;

  /// A *level* is a value on the scale of the comparison.
  [[nodiscard]] double level_of(double value) const;
  [[nodiscard]] double value_of(double level) const;
  /// Whether a wrong answer ranks after a right one, whatever the metric says.
  [[nodiscard]] bool counts_answers() const { return !ignore_answers && !is_all_told; }
};

Method choose_method(const Scan& scan, const Selection& selection, const AnalysisOptions& options);

}  // namespace triplemill::jobs
