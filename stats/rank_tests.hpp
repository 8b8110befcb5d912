// Tests of whether samples differ that look only at ranks. All p-values are two-sided.
#pragma once

#include <vector>

#include "stats/summary.hpp"

namespace triplemill::stats {

struct KruskalWallis {
  double h = 0;
  double p = 1;
  /// One for each sample.
  std::vector<double> mean_ranks;
};

/// With the tie correction. Samples must not be empty; where all values are equal, p is 1.
KruskalWallis kruskal_wallis(const std::vector<std::vector<double>>& samples);

struct TestResult {
  double p = 1;
  /// -1 where the first sample tends to be the smaller, 1 where the larger, else 0.
  int direction = 0;
};

// Both are exact for samples of up to 50 values without ties. Otherwise they use the normal
// approximation with tie and continuity corrections.

/// Wilcoxon's rank-sum test (Mann-Whitney).
TestResult rank_sum(Sample a, Sample b);
/// Wilcoxon's signed-rank test on the differences of pairs. Zero differences are dropped.
TestResult signed_rank(Sample differences);

}  // namespace triplemill::stats
