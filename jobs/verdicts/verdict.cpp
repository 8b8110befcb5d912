#include "jobs/verdicts/verdict.hpp"

#include <cmath>

#include "stats/distributions.hpp"
#include "stats/rank_tests.hpp"

namespace triplemill::jobs {
namespace {

int sign_of(double value) { return static_cast<int>(value > 0) - static_cast<int>(value < 0); }

double student_p(double difference, double error, double freedom) {
  if (difference == 0) return 1;
  const double t = std::abs(difference) / error;
  return std::isfinite(t) ? 2 * stats::student_upper_tail(t, freedom) : 0;
}

bool has_instances(const Contrast::Dataset& dataset) {
  return dataset.a.instances > 1 && dataset.b.instances > 1;
}

bool is_beyond_margin(const Contrast::Dataset& dataset, const Method& method) {
  const auto& [a, b, difference] = dataset;
  if (method.is_exact) return difference != 0;
  const double smaller = std::min(std::abs(a.mean), std::abs(b.mean));
  const double margin =
      method.is_log ? std::log(single_instance_margin) : (single_instance_margin - 1) * smaller;
  if (std::abs(difference) <= margin) return false;
  const double variance = std::max(a.noise, a.variance) + std::max(b.noise, b.variance);
  const double freedom = a.noise_freedom + b.noise_freedom + a.instances + b.instances - 2;
  return freedom == 0 || student_p(difference, std::sqrt(variance), freedom) < method.alpha;
}

// With several instances everywhere, this is Welch's test with a term for each system on each
// dataset. Otherwise the datasets' differences are the observations.
void apply_t_test(const Contrast& contrast, stats::Sample differences, Evidence& evidence) {
  const auto count = static_cast<double>(differences.size());
  double noise = 0;
  for (const auto& [a, b, difference] : contrast.datasets) noise += a.noise + b.noise;
  double variance = stats::variance(differences) * count;
  evidence.freedom = count - 1;
  if (std::ranges::all_of(contrast.datasets, has_instances)) {
    variance = 0;
    double squares = 0;
    double most_freedom = 0;
    for (const auto& [a, b, difference] : contrast.datasets) {
      variance += a.variance + b.variance;
      squares +=
          a.variance * a.variance / (a.instances - 1) + b.variance * b.variance / (b.instances - 1);
      // Welch's degrees of freedom are too many if one of two small samples is the smaller.
      most_freedom +=
          (std::min(a.instances, b.instances) - 1) * (a.instances == b.instances ? 2 : 1);
    }
    evidence.freedom =
        squares > 0 ? std::min(most_freedom, variance * variance / squares) : most_freedom;
  }
  // A few instances can agree by luck, but they cannot be steadier than their runs allow.
  evidence.error = std::sqrt(std::max(variance, noise)) / count;
  evidence.basis = Basis::t_interval;
  evidence.p = student_p(evidence.difference, evidence.error, evidence.freedom);
}

std::array<double, 2> bounds_of(const Evidence& evidence, double level) {
  const double centre = evidence.difference;
  if (evidence.basis == Basis::t_interval) {
    const double reach =
        evidence.error * stats::student_upper_quantile(level / 2, evidence.freedom);
    return {centre - reach, centre + reach};
  }
  const auto [low, high] = evidence.basis == Basis::rank_sum
                               ? stats::rank_sum_interval(evidence.a, evidence.b, level)
                               : stats::signed_rank_interval(evidence.a, level);
  // These are centred on a median, from which skewed differences can pull the mean away.
  return {std::min(low, centre), std::max(high, centre)};
}

}  // namespace

Evidence weigh_contrast(Contrast contrast, const Family& family, const Method& method) {
  Evidence evidence;
  const std::vector<Contrast::Dataset>& datasets = contrast.datasets;
  if (datasets.empty()) return evidence;
  std::vector<double> differences;
  differences.reserve(datasets.size());
  for (const auto& dataset : datasets) differences.push_back(dataset.difference);
  evidence.difference = stats::mean(differences);
  evidence.is_beyond_margin =
      !std::ranges::all_of(datasets, has_instances) &&
      std::ranges::all_of(datasets, [&](const auto& dataset) {
        return sign_of(dataset.difference) == sign_of(evidence.difference) &&
               is_beyond_margin(dataset, method);
      });

  const bool has_pairs = datasets.size() > 1;
  stats::TestResult test = stats::rank_sum(contrast.a, contrast.b);
  evidence.rank_sum_p = test.p;
  if (has_pairs) {
    test = stats::signed_rank(differences);
    evidence.signed_rank_p = test.p;
  } else if (!has_instances(datasets[0])) {
    evidence.basis = method.is_exact ? Basis::exact : Basis::margin;
    return evidence;
  }

  const double least_p = has_pairs              ? stats::least_signed_rank_p(differences)
                         : contrast.is_balanced ? stats::least_rank_sum_p(contrast.a, contrast.b)
                                                : 1;
  const auto factor =
      static_cast<double>(stats::largest_factor(method.correction, family.pairs(), family.systems));
  // Many small gains can win a rank test for the system whose few large losses make it the slower.
  const bool contradicts_mean =
      test.p < method.alpha && test.direction != sign_of(evidence.difference);
  if (least_p * factor * family.datasets >= method.alpha || contradicts_mean) {
    apply_t_test(contrast, differences, evidence);
    return evidence;
  }
  evidence.basis = has_pairs ? Basis::signed_rank : Basis::rank_sum;
  evidence.p = test.p;
  evidence.a = std::move(has_pairs ? differences : contrast.a);
  if (!has_pairs) evidence.b = std::move(contrast.b);
  return evidence;
}

std::vector<Verdict> decide(const std::vector<Evidence>& pairs, const Family& family,
                            const Method& method) {
  std::vector<double> p_values;
  for (const Evidence& evidence : pairs) {
    if (is_test(evidence.basis)) p_values.push_back(evidence.p * family.datasets);
  }
  const auto adjusted = stats::adjust(p_values, method.correction, family.systems);
  const auto levels =
      stats::interval_levels(p_values, method.correction, family.systems, method.alpha);
  std::vector<Verdict> verdicts;
  std::size_t tests = 0;
  for (const Evidence& evidence : pairs) {
    Verdict& verdict = verdicts.emplace_back(Verdict{evidence.basis, 0, evidence.difference});
    if (method.is_log) verdict.ratio.estimate = std::exp(evidence.difference);
    const std::size_t test = is_test(evidence.basis) ? tests++ : 0;
    const bool is_significant = is_test(evidence.basis) && adjusted[test] < method.alpha;
    if (is_significant || evidence.is_beyond_margin)
      verdict.winner = sign_of(evidence.difference) * (method.higher_is_better ? -1 : 1);
    // A ratio that is large on each of a few datasets, but not the same, passes no test.
    if (!is_significant && evidence.is_beyond_margin)
      verdict.basis = method.is_exact ? Basis::exact : Basis::margin;
    if (!is_test(verdict.basis)) continue;
    verdict.adjusted_p = adjusted[test];
    if (!method.is_log) continue;
    const auto [low, high] = bounds_of(evidence, levels[test] / family.datasets);
    verdict.ratio.low = std::exp(low);
    verdict.ratio.high = std::exp(high);
  }
  return verdicts;
}

}  // namespace triplemill::jobs
