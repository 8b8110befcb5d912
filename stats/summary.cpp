#include "stats/summary.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "stats/distributions.hpp"

namespace triplemill::stats {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

std::vector<double> sorted(Sample sample) {
  std::vector<double> values(sample.begin(), sample.end());
  std::ranges::sort(values);
  return values;
}

// Linear interpolation, the default of NumPy and R.
double quantile(const std::vector<double>& ascending, double fraction) {
  if (ascending.empty()) return undefined;
  const double position = fraction * static_cast<double>(ascending.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  const std::size_t above = std::min(below + 1, ascending.size() - 1);
  return std::lerp(ascending[below], ascending[above], position - static_cast<double>(below));
}

// From the width of a distribution-free interval between two order statistics.
double variance_of_log_median(const std::vector<double>& ascending) {
  if (ascending.size() < 2 || ascending.front() <= 0) return undefined;
  const auto n = static_cast<double>(ascending.size());
  const double order = std::max(1.0, std::round((n + 1) / 2 - std::sqrt(n)));
  const double z = normal_quantile(1 - fair_coin_cdf(n, order - 1));
  const auto inward = static_cast<std::size_t>(order) - 1;
  const double width = std::log(ascending[ascending.size() - 1 - inward] / ascending[inward]);
  return std::pow(width / (2 * z), 2);
}

}  // namespace

double mean(Sample sample) {
  if (sample.empty()) return undefined;
  return std::accumulate(sample.begin(), sample.end(), 0.0) / static_cast<double>(sample.size());
}

double median(Sample sample) { return quantile(sorted(sample), 0.5); }

double variance(Sample sample) {
  if (sample.size() < 2) return sample.empty() ? undefined : 0;
  const double centre = mean(sample);
  double squares = 0;
  for (const double value : sample) squares += (value - centre) * (value - centre);
  return squares / static_cast<double>(sample.size() - 1);
}

double mean_without_outliers(Sample sample) { return mean(without_outliers(sample)); }

std::vector<double> without_outliers(Sample sample) {
  std::vector<double> values = sorted(sample);
  const double lower = quantile(values, 0.25);
  const double upper = quantile(values, 0.75);
  const double reach = 1.5 * (upper - lower);
  std::erase_if(values,
                [&](double value) { return value < lower - reach || value > upper + reach; });
  return values;
}

std::array<double, 5> five_numbers(Sample sample) {
  const std::vector<double> ascending = sorted(sample);
  std::array numbers{0.0, 0.25, 0.5, 0.75, 1.0};
  for (double& number : numbers) number = quantile(ascending, number);
  return numbers;
}

Interval median_ratio(Sample a, Sample b, double confidence) {
  const std::vector<double> first = sorted(a);
  const std::vector<double> second = sorted(b);
  const double ratio = quantile(first, 0.5) / quantile(second, 0.5);
  const double spread = std::sqrt(variance_of_log_median(first) + variance_of_log_median(second));
  const double factor = std::exp(normal_quantile((1 + confidence) / 2) * spread);
  return {ratio, ratio / factor, ratio * factor};
}

}  // namespace triplemill::stats
