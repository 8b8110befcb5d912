// Sets two systems side by side, query by query and dataset by dataset.
//
// Times of different queries or datasets are never pooled. Within a dataset, each instance's
// observations are combined over the queries that both systems answered. On the log scale the mean
// of the differences is then the logarithm of the geometric mean of the ratios.
#pragma once

#include <vector>

#include "jobs/verdicts/observations.hpp"

namespace triplemill::jobs {

/// What one system's instances measured on one dataset.
struct Estimate {
  double mean = 0;
  /// The number of instances, or 1 if too few of the queries have several.
  double instances = 1;
  /// The variance of the mean, from the differences between instances.
  double variance = 0;
  /// The same from the runs alone, and its degrees of freedom.
  double noise = 0;
  double noise_freedom = 0;
};

struct Contrast {
  struct Dataset {
    Estimate a, b;
    /// The mean of a less that of b.
    double difference;
  };

  /// Those on which both answered a query.
  std::vector<Dataset> datasets;
  /// One level for each instance on these datasets.
  std::vector<double> a, b;
  /// True if each of these instances answered all of the queries.
  bool is_balanced = true;
  /// False if the systems share no dataset. All that they ran then counts as one.
  bool is_paired = true;
  /// How often one system answered a query on a dataset and the other always failed.
  std::size_t only_a = 0;
  std::size_t only_b = 0;
};

/// `level` chooses between Observation::level and Observation::charged.
Contrast contrast(Observations a, Observations b, double Observation::*level);

}  // namespace triplemill::jobs
