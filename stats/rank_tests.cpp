#include "stats/rank_tests.hpp"

#include <algorithm>
#include <cmath>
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
std::vector<double> rank_sum_ways(std::size_t m, std::size_t n) {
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

std::vector<double> signed_rank_ways(std::size_t n) {
  std::vector<double> ways(n * (n + 1) / 2 + 1);
  ways[0] = 1;
  for (std::size_t added = 1; added <= n; ++added) {
    for (std::size_t sum = ways.size() - 1; sum >= added; --sum) ways[sum] += ways[sum - added];
  }
  return ways;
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

}  // namespace triplemill::stats
