#include "io/codec/bits.hpp"

#include <queue>

namespace triplemill::io {

// All codes start as long as they may be. The one that saves most for its share of the code space
// is shortened, until none is left. The longest code always fits, so the space is used up.
std::vector<std::uint16_t> code_lengths(std::span<const std::uint32_t> counts,
                                        std::uint16_t longest) {
  std::vector<std::uint16_t> lengths(counts.size(), longest);
  std::priority_queue<std::pair<std::uint64_t, std::size_t>> savings;
  for (std::size_t symbol = 0; symbol < counts.size(); ++symbol) {
    savings.emplace(std::uint64_t{counts[symbol]} << longest, symbol);
  }
  for (std::size_t space = (std::size_t{1} << longest) - counts.size(); space > 0;) {
    const auto [saving, symbol] = savings.top();
    savings.pop();
    const std::size_t share = std::size_t{1} << (longest - lengths[symbol]);
    if (share > space) continue;
    space -= share;
    --lengths[symbol];
    savings.emplace(saving / 2, symbol);
  }
  return lengths;
}

}  // namespace triplemill::io
