#include "stats/rank_tests.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "stats/distributions.hpp"

namespace triplemill::stats {
namespace {

constexpr std::size_t most_for_exact = 50;

struct Ranks {
  /// From 1; tied values share the mean of their ranks.
  std::vector<double> of_value;
  /// The sum of t³ - t over the groups of t tied values.
  double ties = 0;

  [[nodiscard]] double sum(std::size_t first, std::size_t count) const {
    return std::accumulate(of_value.data() + first, of_value.data() + first + count, 0.0);
  }
};

Ranks rank(Sample values) {
  std::vector<std::pair<double, std::size_t>> order;
  order.reserve(values.size());
  for (const double value : values) order.emplace_back(value, order.size());
  std::ranges::sort(order);
  Ranks ranks{std::vector<double>(values.size())};
  for (std::size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    while (end < order.size() && order[end].first == order[begin].first) ++end;
    for (std::size_t i = begin; i < end; ++i) {
      ranks.of_value[order[i].second] = static_cast<double>(begin + end + 1) / 2;
    }
    const auto tied = static_cast<double>(end - begin);
    ranks.ties += tied * tied * tied - tied;
  }
  return ranks;
}

// `ways[s]` is in how many ways a statistic with a symmetric distribution can be s.
double exact_p(const std::vector<double>& ways, double statistic) {
  const auto observed = static_cast<std::size_t>(statistic);
  const std::size_t lower = std::min(observed, ways.size() - 1 - observed);
  const double tail = std::accumulate(ways.data(), ways.data() + lower + 1, 0.0);
  return std::min(1.0, 2 * tail / std::accumulate(ways.begin(), ways.end(), 0.0));
}

double approximate_p(double deviation, double variance) {
  if (variance <= 0) return 1;
  return std::min(1.0, 2 * normal_upper_tail((std::abs(deviation) - 0.5) / std::sqrt(variance)));
}

int sign(double value) { return static_cast<int>(value > 0) - static_cast<int>(value < 0); }

// U counts the partitions into at most m parts of at most n. Only additions, so tails stay exact.
std::vector<double> count_rank_sum_ways(std::size_t m, std::size_t n) {
  std::vector<std::vector<double>> ways(m + 1, std::vector<double>(m * n + 1));
  for (auto& with_parts : ways) with_parts[0] = 1;
  for (std::size_t largest = 1; largest <= n; ++largest) {
    for (std::size_t parts = 1; parts <= m; ++parts) {
      for (std::size_t u = largest; u <= parts * largest; ++u) {
        ways[parts][u] += ways[parts - 1][u - largest];
      }
    }
  }
  return ways[m];
}

// An analysis asks for the same few sizes again and again.
const std::vector<double>& rank_sum_ways(std::size_t m, std::size_t n) {
  thread_local std::map<std::pair<std::size_t, std::size_t>, std::vector<double>> known;
  std::vector<double>& ways = known[{m, n}];
  if (ways.empty()) ways = count_rank_sum_ways(m, n);
  return ways;
}

std::vector<double> signed_rank_ways(std::size_t n) {
  std::vector<double> ways(n * (n + 1) / 2 + 1);
  ways[0] = 1;
  for (std::size_t added = 1; added <= n; ++added) {
    for (std::size_t sum = ways.size() - 1; sum >= added; --sum) ways[sum] += ways[sum - added];
  }
  return ways;
}

// How many of the lowest values of a statistic from 0 to `most` are rejected at `alpha`. Without
// `ways` it has the normal distribution.
double rejected_values(const std::vector<double>& ways, double most, double variance,
                       double alpha) {
  if (ways.empty())
    return std::ceil(most / 2 - 0.5 + normal_quantile(alpha / 2) * std::sqrt(variance));
  const double all = std::accumulate(ways.begin(), ways.end(), 0.0);
  std::size_t count = 0;
  for (double tail = ways[0]; 2 * tail / all < alpha;) tail += ways[++count];
  return static_cast<double>(count);
}

// The sums x[i] + y[j] of two ascending lists, which are too many to write down. A triangle has
// only those with i <= j.
struct Sums {
  std::vector<double> x, y;
  bool is_triangle = false;

  [[nodiscard]] double count_up_to(double bound) const {
    std::size_t count = 0;
    for (std::size_t i = 0, end = y.size(); i < x.size(); ++i) {
      while (end > 0 && x[i] + y[end - 1] > bound) --end;
      count += is_triangle ? end - std::min(end, i) : end;
    }
    return static_cast<double>(count);
  }

  /// The sum at this place in ascending order, from 1.
  [[nodiscard]] double at(double place) const {
    double low = x.front() + y.front();
    double high = x.back() + y.back();
    if (count_up_to(low) >= place) return low;
    for (int step = 0; step < 44; ++step) {
      const double middle = std::midpoint(low, high);
      (count_up_to(middle) >= place ? high : low) = middle;
    }
    return high;
  }

  [[nodiscard]] Sums negated() const {
    Sums other{{x.rbegin(), x.rend()}, {y.rbegin(), y.rend()}, is_triangle};
    for (double& value : other.x) value = -value;
    for (double& value : other.y) value = -value;
    return other;
  }
};

// Ties make the test differ a little from the interval's formula, and then the test has its way.
std::array<double, 2> interval_of(Sums sums, double rejected, const TestResult& test,
                                  double alpha) {
  std::ranges::sort(sums.x);
  std::ranges::sort(sums.y);
  const auto lower_end = [&](const Sums& side, int direction) {
    if (test.p < alpha && test.direction == direction)
      return side.at(std::max(rejected, side.count_up_to(0) + 1));
    return std::min(0.0, side.at(std::max(rejected, 1.0)));
  };
  return {lower_end(sums, 1), -lower_end(sums.negated(), -1)};
}

}  // namespace

KruskalWallis kruskal_wallis(const std::vector<std::vector<double>>& samples) {
  std::vector<double> all;
  for (const auto& sample : samples) all.insert(all.end(), sample.begin(), sample.end());
  const Ranks ranks = rank(all);
  const auto n = static_cast<double>(all.size());
  KruskalWallis result;
  double spread = 0;
  std::size_t first = 0;
  for (const auto& sample : samples) {
    const auto size = static_cast<double>(sample.size());
    result.mean_ranks.push_back(ranks.sum(first, sample.size()) / size);
    spread += size * std::pow(result.mean_ranks.back() - (n + 1) / 2, 2);
    first += sample.size();
  }
  if (samples.size() < 2 || spread == 0) return result;
  result.h = 12 * spread / (n * (n + 1)) / (1 - ranks.ties / (n * n * n - n));
  result.p = chi_square_upper_tail(result.h, static_cast<double>(samples.size() - 1));
  return result;
}

TestResult rank_sum(Sample a, Sample b) {
  if (a.empty() || b.empty()) return {};
  std::vector<double> all(a.begin(), a.end());
  all.insert(all.end(), b.begin(), b.end());
  const Ranks ranks = rank(all);
  const auto m = static_cast<double>(a.size());
  const auto n = static_cast<double>(b.size());
  const double u = ranks.sum(0, a.size()) - m * (m + 1) / 2;
  const double deviation = u - m * n / 2;
  if (ranks.ties == 0 && std::max(a.size(), b.size()) <= most_for_exact) {
    return {exact_p(rank_sum_ways(a.size(), b.size()), u), sign(deviation)};
  }
  const double variance = m * n / 12 * (m + n + 1 - ranks.ties / ((m + n) * (m + n - 1)));
  return {approximate_p(deviation, variance), sign(deviation)};
}

TestResult signed_rank(Sample differences) {
  std::vector<double> sizes;
  std::vector<bool> is_positive;
  for (const double difference : differences) {
    if (difference == 0) continue;
    sizes.push_back(std::abs(difference));
    is_positive.push_back(difference > 0);
  }
  const Ranks ranks = rank(sizes);
  double positive = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) positive += is_positive[i] ? ranks.of_value[i] : 0;
  const auto n = static_cast<double>(sizes.size());
  const double deviation = positive - n * (n + 1) / 4;
  if (ranks.ties == 0 && sizes.size() <= most_for_exact) {
    return {exact_p(signed_rank_ways(sizes.size()), positive), sign(deviation)};
  }
  const double variance = n * (n + 1) * (2 * n + 1) / 24 - ranks.ties / 48;
  return {approximate_p(deviation, variance), sign(deviation)};
}

double least_rank_sum_p(Sample a, Sample b) {
  std::vector<double> above = rank(b).of_value;
  for (double& place : above) place += static_cast<double>(a.size());
  return rank_sum(rank(a).of_value, above).p;
}

double least_signed_rank_p(Sample differences) {
  std::vector<double> sizes(differences.begin(), differences.end());
  for (double& size : sizes) size = std::abs(size);
  return signed_rank(sizes).p;
}

std::array<double, 2> rank_sum_interval(Sample a, Sample b, double alpha) {
  Sums differences{{a.begin(), a.end()}, {b.begin(), b.end()}};
  for (double& value : differences.y) value = -value;
  const auto m = static_cast<double>(a.size());
  const auto n = static_cast<double>(b.size());
  const bool is_exact = std::max(a.size(), b.size()) <= most_for_exact;
  const double rejected =
      rejected_values(is_exact ? rank_sum_ways(a.size(), b.size()) : std::vector<double>(), m * n,
                      m * n * (m + n + 1) / 12, alpha);
  return interval_of(std::move(differences), rejected, rank_sum(a, b), alpha);
}

std::array<double, 2> signed_rank_interval(Sample differences, double alpha) {
  std::vector<double> halves;
  for (const double difference : differences) {
    if (difference != 0) halves.push_back(difference / 2);
  }
  if (halves.empty()) return {0, 0};
  const auto n = static_cast<double>(halves.size());
  const double rejected = rejected_values(
      halves.size() <= most_for_exact ? signed_rank_ways(halves.size()) : std::vector<double>(),
      n * (n + 1) / 2, n * (n + 1) * (2 * n + 1) / 24, alpha);
  return interval_of({halves, halves, true}, rejected, signed_rank(differences), alpha);
}

}  // namespace triplemill::stats
