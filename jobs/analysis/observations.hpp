// The rows of a table of results, sorted into the samples that are compared.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "io/results/row_kind.hpp"
#include "jobs/analysis/results_file.hpp"

namespace triplemill::jobs {

/// One run, or the average of a scenario's runs.
struct Observation {
  /// Group, scenario and run, as numbers. Observations of two systems with one key are a pair.
  std::array<std::size_t, 3> key;
  /// NaN where it failed, or was wrong and has no value.
  double value;
  /// 1 for a right answer, its F measure for a wrong one, and `failed` for a failure.
  double quality;

  static constexpr double failed = -1;
};

/// A scenario that gave a value, for the analysis of parameters.
struct Point {
  /// One of its rows in the table.
  std::size_t row;
  double value;
};

/// One system in one group, or in all groups together.
struct Sample {
  std::string system;
  /// In order of their keys.
  std::vector<Observation> observations;
  std::vector<Point> points;

  std::size_t runs = 0;
  std::size_t failed_runs = 0;
  std::size_t wrong_runs = 0;
  /// For all groups together: those in which the system has no results.
  std::size_t missing_groups = 0;
  /// Means in which a failed run is incomplete but not unsound. NaN where answers are not scored.
  double completeness = io::missing;
  double soundness = io::missing;

  [[nodiscard]] bool is_flawed() const { return wrong_runs + failed_runs > 0; }
};

struct Group {
  std::string name;
  std::vector<Sample> samples;
  /// The runs of a single scenario are independent samples, not pairs.
  bool has_pairs = false;
  bool is_averaged = false;
  io::RowKind kind = io::RowKind::run;
};

bool is_success(const std::string& status);

/// With 1, those of the right answers; with 0, of all that did not fail.
std::vector<double> values_of(const Sample& sample, double least_quality);

/// Leaves out the groups that do not have the metric at all.
std::vector<Group> observe(const io::Table& table, const Selection& selection,
                           const AnalysisOptions& options);

Group all_together(const std::vector<Group>& groups);

}  // namespace triplemill::jobs
