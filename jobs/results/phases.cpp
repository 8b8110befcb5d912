#include "jobs/results/phases.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "jobs/results/scan.hpp"

namespace triplemill::jobs {
namespace {

std::size_t place_of_phase(std::string_view name) {
  return std::ranges::find(phase_names, name) - phase_names.begin();
}

}  // namespace

double PhaseMeans::of(std::string_view name) const { return values.at(place_of_phase(name)); }

std::vector<PhaseMeans> mean_phases(const std::vector<PhaseRow>& rows) {
  Numbering queries;
  std::map<std::array<std::uint32_t, 3>, std::pair<PhaseMeans, PhaseValues>> sums;
  for (const PhaseRow& row : rows) {
    auto& [sum, counts] = sums[{queries.number_of(row.query), row.system, row.scenario}];
    if (sum.runs++ == 0) static_cast<PhaseRow&>(sum) = {row.query, row.scenario, row.system};
    for (std::size_t i = 0; i < row.values.size(); ++i) {
      if (std::isnan(row.values[i])) continue;
      sum.values[i] += row.values[i];
      ++counts[i];
    }
  }
  std::vector<PhaseMeans> all;
  for (auto& [key, entry] : sums) {
    auto& [sum, counts] = entry;
    for (std::size_t i = 0; i < counts.size(); ++i)
      sum.values[i] = counts[i] > 0 ? sum.values[i] / counts[i] : io::missing;
    const double rewriting = std::isnan(sum.of("rewrite_ms")) ? 0 : sum.of("rewrite_ms");
    sum.values[place_of_phase("rewrite_unfold_weight")] =
        (rewriting + sum.of("unfold_ms")) / sum.of("time_ms");
    all.push_back(std::move(sum));
  }
  return all;
}

}  // namespace triplemill::jobs
