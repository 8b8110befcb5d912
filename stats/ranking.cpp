#include "stats/ranking.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace triplemill::stats {

std::vector<double> adjust(Sample p_values, Correction correction, std::size_t competitors) {
  std::vector<std::size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return p_values[i]; });
  std::vector<double> adjusted(p_values.size());
  double highest = 0;
  for (std::size_t step = 0; step < order.size(); ++step) {
    const std::size_t factor = correction == Correction::holm         ? order.size() - step
                               : correction == Correction::bonferroni ? order.size()
                               : correction == Correction::systems    ? competitors
                                                                      : 1;
    highest = std::max(highest, static_cast<double>(factor) * p_values[order[step]]);
    adjusted[order[step]] = std::min(1.0, highest);
  }
  return adjusted;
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
