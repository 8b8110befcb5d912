#include "jobs/analysis/influence.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t fewest_points = 3;

stats::Order order_of(const Weights& weights) {
  stats::Order order;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] != 0) order.push_back(i);
  }
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return weights[i]; });
  return order;
}

std::vector<Influence> merged_by(std::string Influence::*key,
                                 const std::vector<Influence>& settings) {
  std::vector<Influence> merged;
  for (const Influence& setting : settings) {
    if (std::ranges::count(merged, setting.*key, key) > 0) continue;
    std::vector<stats::Order> orders;
    for (const Influence& other : settings) {
      if (other.*key == setting.*key) orders.push_back(other.order);
    }
    merged.push_back({.order = stats::majoritarian_compromise(orders)});
    merged.back().*key = setting.*key;
  }
  return merged;
}

}  // namespace

Influences merge_influences(const std::vector<Group>& groups,
                            const std::vector<std::vector<Weights>>& weights) {
  Influences influences;
  std::vector<stats::Order> all;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    for (std::size_t s = 0; s < groups[g].samples.size(); ++s) {
      const Sample& sample = groups[g].samples[s];
      stats::Order order = order_of(weights[g][s]);
      if (order.empty() || sample.points.size() < fewest_points) continue;
      influences.by_setting.push_back({groups[g].name, sample.system, order});
      all.push_back(std::move(order));
    }
  }
  influences.by_system = merged_by(&Influence::system, influences.by_setting);
  influences.by_group = merged_by(&Influence::group, influences.by_setting);
  influences.overall = stats::majoritarian_compromise(all);
  return influences;
}

}  // namespace triplemill::jobs
