#include "gen/mosto/picker.hpp"

#include <cmath>

namespace triplemill::gen::mosto {

Picker::Picker(const Distribution& distribution, std::uint64_t items) {
  if (items == 0) return;
  const std::vector<Cell> cells = distribution.cells(items);
  double total = 0;
  for (const Cell& cell : cells) total += cell.weight;
  // From here on in whole numbers, so that the last bits of a maths library seldom matter.
  constexpr std::uint64_t full = std::uint64_t{1} << 32;
  std::vector<std::size_t> light;
  std::vector<std::size_t> heavy;
  for (const Cell& cell : cells) {
    const double share = cell.weight / total * static_cast<double>(cells.size());
    const std::uint64_t threshold = std::llround(std::ldexp(share, 20)) << 12;
    (threshold < full ? light : heavy).push_back(slots_.size());
    slots_.push_back({cell.first, cell.count, threshold, slots_.size()});
  }
  while (!light.empty() && !heavy.empty()) {
    Slot& filled = slots_[light.back()];
    light.pop_back();
    filled.alias = heavy.back();
    slots_[filled.alias].threshold -= full - filled.threshold;
    if (slots_[filled.alias].threshold >= full) continue;
    light.push_back(filled.alias);
    heavy.pop_back();
  }
}

}  // namespace triplemill::gen::mosto
