// A group's ranking, with what is shown beside each system.
#pragma once

#include <string>
#include <vector>

#include "jobs/verdicts/comparison.hpp"

namespace triplemill::jobs {

struct Placing {
  /// A position among the group's samples.
  std::size_t sample;
  /// From 1. Tied systems share the best of their places.
  std::size_t rank;
  bool is_tied;
  /// With this system as a and the first as b. It holds no verdict for the first itself.
  Pair against_first;
};

/// Best first, by one of the comparison's two rankings.
std::vector<Placing> placings_of(const Comparison& comparison, const stats::Tiers& ranking);
inline std::vector<Placing> placings_of(const Comparison& comparison) {
  return placings_of(comparison, comparison.ranking);
}

/// What decided a pair, in a word or two for a table.
std::string basis_text(Basis basis);

}  // namespace triplemill::jobs
