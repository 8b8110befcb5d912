#include "jobs/analysis/placings.hpp"

namespace triplemill::jobs {

std::vector<Placing> placings_of(const Comparison& comparison, const stats::Tiers& ranking) {
  const std::size_t first = ranking[0][0];
  std::vector<Placing> placings;
  for (const auto& tier : ranking) {
    const std::size_t rank = placings.size() + 1;
    for (const std::size_t index : tier)
      placings.push_back(
          {index, rank, tier.size() > 1, index == first ? Pair() : comparison.pair(index, first)});
  }
  return placings;
}

std::string basis_text(Basis basis) {
  constexpr std::array<std::string_view, 9> texts{"rank-sum",
                                                  "signed-rank",
                                                  "t interval",
                                                  "margin (indicative)",
                                                  "exact values",
                                                  "failures",
                                                  "answers",
                                                  "missing results",
                                                  ""};
  return std::string(texts.at(static_cast<std::size_t>(basis)));
}

}  // namespace triplemill::jobs
