#include "stats/ranking.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace triplemill::stats {

namespace {

std::vector<std::size_t> ascending_order(Sample values) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return values[i]; });
  return order;
}

double factor_at(std::size_t step, Correction correction, std::size_t tests,
                 std::size_t competitors) {
  return static_cast<double>(largest_factor(correction, tests, competitors) -
                             (correction == Correction::holm ? step : 0));
}

}  // namespace

std::size_t largest_factor(Correction correction, std::size_t tests, std::size_t competitors) {
  if (correction == Correction::none) return 1;
  return correction == Correction::systems ? competitors : tests;
}

std::vector<double> adjust(Sample p_values, Correction correction, std::size_t competitors) {
  std::vector<double> adjusted(p_values.size());
  double highest = 0;
  std::size_t step = 0;
  for (const std::size_t i : ascending_order(p_values)) {
    const double factor = factor_at(step++, correction, p_values.size(), competitors);
    highest = std::max(highest, factor * p_values[i]);
    adjusted[i] = std::min(1.0, highest);
  }
  return adjusted;
}

std::vector<double> interval_levels(Sample p_values, Correction correction, std::size_t competitors,
                                    double alpha) {
  std::vector<double> levels(p_values.size());
  std::size_t rejected = 0;
  // Holm's procedure stops at the first p that is too large, and all later ones get its level.
  for (const std::size_t i : ascending_order(p_values)) {
    const double factor = factor_at(rejected, correction, p_values.size(), competitors);
    levels[i] = alpha / factor;
    if (factor * p_values[i] < alpha) ++rejected;
  }
  return levels;
}

Tiers tiers(std::vector<std::size_t> competitors, const std::vector<Win>& wins) {
  Tiers result;
  while (!competitors.empty()) {
    std::map<std::size_t, std::size_t> losses;
    for (const std::size_t competitor : competitors) losses[competitor] = 0;
    for (const auto& [winner, loser] : wins) {
      if (losses.contains(winner) && losses.contains(loser)) ++losses[loser];
    }
    const auto losses_of = [&](std::size_t competitor) { return losses[competitor]; };
    const std::size_t fewest = losses_of(std::ranges::min(competitors, {}, losses_of));
    const auto rest = std::stable_partition(competitors.begin(), competitors.end(),
                                            [&](std::size_t i) { return losses_of(i) == fewest; });
    result.emplace_back(competitors.begin(), rest);
    competitors.erase(competitors.begin(), rest);
  }
  return result;
}

Order majoritarian_compromise(std::vector<Order> orders) {
  Order merged;
  for (;;) {
    std::size_t deepest = 0;
    std::map<std::size_t, std::size_t> points;
    for (const Order& order : orders) deepest = std::max(deepest, order.size());
    for (const Order& order : orders) {
      for (std::size_t place = 0; place < order.size(); ++place)
        points[order[place]] += deepest - place;
    }
    if (deepest == 0) return merged;

    std::map<std::size_t, std::size_t> support;
    const auto strength = [&](const auto& entry) {
      return std::pair(entry.second, points[entry.first]);
    };
    for (std::size_t depth = 0; depth < deepest; ++depth) {
      for (const Order& order : orders) {
        if (depth < order.size()) ++support[order[depth]];
      }
      if (2 * std::ranges::max_element(support, {}, strength)->second >= orders.size()) break;
    }
    merged.push_back(std::ranges::max_element(support, {}, strength)->first);
    for (Order& order : orders) std::erase(order, merged.back());
  }
}

}  // namespace triplemill::stats
