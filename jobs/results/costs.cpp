#include "jobs/results/costs.hpp"

#include <cmath>
#include <map>

#include "jobs/results/results_file.hpp"

namespace triplemill::jobs {

std::vector<Costs> mean_costs(const std::vector<CostRow>& rows, const io::Strings& scenarios,
                              const io::Strings& systems) {
  std::vector<Costs> all;
  std::vector<CostValues> counts;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> positions;
  for (const CostRow& row : rows) {
    const auto [position, is_new] = positions.try_emplace({row.scenario, row.system}, all.size());
    if (is_new) {
      all.push_back({scenarios[row.scenario], systems[row.system], "", {}});
      counts.emplace_back();
    }
    Costs& costs = all[position->second];
    if (!row.load_status.empty()) {
      if (costs.loads++ == 0 || is_success(costs.status)) costs.status = row.load_status;
      if (row.is_disturbed) ++costs.disturbed_loads;
    }
    for (std::size_t i = 0; i < row.values.size(); ++i) {
      if (std::isnan(row.values[i])) continue;
      costs.values[i] += row.values[i];
      ++counts[position->second][i];
    }
  }
  for (std::size_t at = 0; at < all.size(); ++at) {
    for (std::size_t i = 0; i < cost_names.size(); ++i)
      all[at].values[i] = counts[at][i] > 0 ? all[at].values[i] / counts[at][i] : io::missing;
  }
  return all;
}

}  // namespace triplemill::jobs
