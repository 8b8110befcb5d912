// A study file: which datasets are run on which systems, and how they are measured and scored.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "exec/combined_metric.hpp"
#include "exec/scenario.hpp"
#include "jobs/study/grid.hpp"

namespace triplemill::jobs {

/// Which cores a system gets: its rank's even share of the node's, all of them, exactly those to
/// which the launcher bound its rank, or a number of its own.
enum class CorePolicy { share, all, rank, count };

/// How scenarios share a node.
struct Seating {
  CorePolicy policy = CorePolicy::share;
  /// For CorePolicy::count.
  std::size_t cores = 0;
  std::size_t most_on_node = SIZE_MAX;
};

struct Study {
  io::Path file;
  std::string text;
  Grid grid;
  /// An existing dataset, which then is the grid's only point.
  io::Path dataset;
  std::vector<exec::System> systems;
  /// Empty for all of them.
  io::Strings queries;
  exec::Procedure procedure;
  exec::Scoring scoring;
  /// Queries that are not named weigh 1.
  std::map<std::string, double> weights;
  /// Empty for $TMPDIR.
  io::Path scratch;
  Seating seating;

  /// Stands for all that the user can change about how the system is measured.
  [[nodiscard]] std::string fingerprint(const exec::System& system) const;
};

Study parse_study(std::string text, const io::Path& file);

}  // namespace triplemill::jobs
