// From the tests of pairs to an order of competitors.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include "stats/summary.hpp"

namespace triplemill::stats {

/// `systems` multiplies by the number of competitors, as the MostoBM paper does. With more than
/// three of them that is weaker than Bonferroni's correction.
enum class Correction { holm, bonferroni, systems, none };

inline constexpr std::array<std::string_view, 4> correction_names{"holm", "bonferroni", "systems",
                                                                  "none"};

constexpr std::string_view name_of(Correction correction) {
  return correction_names[static_cast<std::size_t>(correction)];
}

/// `p_values` has one for each pair of the competitors.
std::vector<double> adjust(Sample p_values, Correction correction, std::size_t competitors);

/// The most by which `adjust` multiplies one of this many p-values.
std::size_t largest_factor(Correction correction, std::size_t tests, std::size_t competitors);

/// For each test, the level of an interval that agrees with its adjusted p: the p is below its
/// level exactly if the adjusted p is below `alpha`.
std::vector<double> interval_levels(Sample p_values, Correction correction, std::size_t competitors,
                                    double alpha);

struct Win {
  std::size_t winner;
  std::size_t loser;
};

using Tiers = std::vector<std::vector<std::size_t>>;

/// Each tier holds those that none of the remaining competitors beats; where wins go round in a
/// circle, those with the fewest losses. Within a tier the order of `competitors` is kept.
Tiers tiers(std::vector<std::size_t> competitors, const std::vector<Win>& wins);

/// Best first. It need not name every candidate.
using Order = std::vector<std::size_t>;

/// Merges orders: at the least depth at which some candidate is within half of them, the one with
/// most support comes first; it is removed, and so on. Ties go to the better sum of places.
Order majoritarian_compromise(std::vector<Order> orders);

}  // namespace triplemill::stats
