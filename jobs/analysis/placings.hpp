// A group's ranking, with what is shown beside each system.
#pragma once

#include <vector>

#include "jobs/analysis/analysis.hpp"

namespace triplemill::jobs {

struct Placing {
  /// A position among the group's samples.
  std::size_t sample;
  /// From 1. Tied systems share the best of their places.
  std::size_t rank;
  bool is_tied;
  /// Of its median to that of the first. NaN for the first, and where they cannot be compared.
  stats::Interval ratio;
  /// Of the difference from the first, after the correction. NaN for the first.
  double adjusted_p;
};

/// Best first.
std::vector<Placing> placings_of(const GroupAnalysis& result, const AnalysisOptions& options);

}  // namespace triplemill::jobs
