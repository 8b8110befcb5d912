#include "jobs/analysis/costs.hpp"

#include <cmath>
#include <map>

#include "io/results/row_kind.hpp"

namespace triplemill::jobs {

std::vector<Costs> costs_in(const io::Table& table) {
  std::array<const io::Column*, cost_names.size()> columns{};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    columns[i] = table.find(cost_names[i]);
    if (columns[i] == nullptr || columns[i]->is_text) return {};
  }
  const std::vector<io::RowKind> kinds = io::row_kinds(table);
  std::vector<Costs> all;
  std::map<std::pair<std::string, std::string>, std::size_t> positions;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (kinds[row] != io::RowKind::load && kinds[row] != io::RowKind::total) continue;
    const std::string& scenario = table.at("scenario").texts[row];
    const std::string& system = table.at("system").texts[row];
    const auto [position, is_new] = positions.try_emplace({scenario, system}, all.size());
    if (is_new) all.emplace_back(Costs{scenario, system}).values.fill(io::missing);
    Costs& costs = all[position->second];
    if (kinds[row] == io::RowKind::load) costs.status = table.at("status").texts[row];
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!std::isnan(columns[i]->numbers[row])) costs.values[i] = columns[i]->numbers[row];
    }
  }
  return all;
}

}  // namespace triplemill::jobs
