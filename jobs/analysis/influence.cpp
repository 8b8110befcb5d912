#include "jobs/analysis/influence.hpp"

#include <map>
#include <set>

namespace triplemill::jobs {
namespace {

constexpr std::size_t fewest_points = 3;

stats::Order order_of(const Sensitivity& sensitivity) {
  stats::Order order;
  for (std::size_t i = 0; i < sensitivity.weights.size(); ++i) {
    if (sensitivity.stands_out[i]) order.push_back(i);
  }
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t i) { return sensitivity.weights[i]; });
  return order;
}

// A setting in which nothing stands out has no vote.
stats::Order merged_order(std::vector<stats::Order> orders) {
  std::erase_if(orders, [](const stats::Order& order) { return order.empty(); });
  return stats::majoritarian_compromise(std::move(orders));
}

std::vector<Influence> merged_by(std::string Influence::*key,
                                 const std::vector<Influence>& settings) {
  std::vector<Influence> merged;
  std::map<std::string, std::vector<stats::Order>> orders;
  for (const Influence& setting : settings) {
    if (!orders.contains(setting.*key)) merged.emplace_back().*key = setting.*key;
    orders[setting.*key].push_back(setting.order);
  }
  for (Influence& one : merged) one.order = merged_order(orders[one.*key]);
  return merged;
}

}  // namespace

Influences merge_influences(const std::vector<GroupComparison>& groups,
                            const std::vector<std::vector<Sensitivity>>& sensitivity) {
  Influences influences;
  std::vector<stats::Order> all;
  std::set<std::size_t> varying;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const Group& group = groups[g].group;
    for (std::size_t s = 0; s < group.samples.size(); ++s) {
      const Sensitivity& found = sensitivity[g][s];
      const auto is_zero = [](double weight) { return weight == 0; };
      if (found.scenarios < fewest_points || std::ranges::all_of(found.weights, is_zero)) continue;
      for (std::size_t i = 0; i < found.weights.size(); ++i) {
        if (found.weights[i] != 0) varying.insert(i);
      }
      all.push_back(order_of(found));
      influences.by_setting.push_back(
          {group.name, group.samples[s].system, all.back(), found.weights});
    }
  }
  influences.by_system = merged_by(&Influence::system, influences.by_setting);
  influences.by_group = merged_by(&Influence::group, influences.by_setting);
  influences.varying = influences.overall = merged_order(std::move(all));
  for (const std::size_t i : varying) {
    if (!io::contains(influences.overall, i)) influences.varying.push_back(i);
  }
  return influences;
}

}  // namespace triplemill::jobs
