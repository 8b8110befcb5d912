// Tests of whether samples differ that look only at ranks. All p-values are two-sided.
#pragma once

#include <array>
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

// The least p that each test can give for samples of these sizes and with these ties.
double least_rank_sum_p(Sample a, Sample b);
double least_signed_rank_p(Sample differences);

// Hodges and Lehmann's intervals hold the shifts that the test does not reject at `alpha`. Each
// excludes 0 exactly if the test's p is below `alpha`. `alpha` has to be above the least p.
std::array<double, 2> rank_sum_interval(Sample a, Sample b, double alpha);
std::array<double, 2> signed_rank_interval(Sample differences, double alpha);

}  // namespace triplemill::stats
