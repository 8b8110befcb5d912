// What `analyze` makes of the results of a scaling study.
#pragma once

#include <string>
#include <vector>

#include "jobs/results/results_set.hpp"

namespace triplemill::jobs {

/// All repeats on one count of nodes or ranks.
struct ScalingPoint {
  double count = 0;
  double nodes = 0;
  double ranks = 0;
  double work = 0;
  /// One for each repeat.
  std::vector<double> times_ms;
  /// Over all ranks and repeats, in the order of phase_columns.
  std::vector<double> phase_shares;

  /// These two are medians over the repeats.
  double time_ms = 0;
  double imbalance = 0;
  double throughput = 0;
  double speedup = 0;
  double efficiency = 0;
  double karp_flatt = io::missing;
};

struct Scaling {
  std::string command;
  std::string kind;
  std::string scaled_by;
  std::string work_unit;
  /// The smallest count first.
  std::vector<ScalingPoint> points;
};

/// `file` is named in errors.
Scaling read_scaling(const io::Table& table, const io::Path& file);
/// Of a position in phase_columns.
std::string phase_name(std::size_t phase);

std::string analyze_scalings(const std::vector<ResultsPart>& parts, bool as_json);

}  // namespace triplemill::jobs
