// How a system gains from more nodes: its speed-up and efficiency in a study with [nodes].
//
// A speed-up is given only where both of its measurements are whole and their answers are right.
// Otherwise a system that loses part of its data on more nodes would seem to scale best.
#pragma once

#include <string>
#include <vector>

#include "jobs/records/disagreements.hpp"
#include "jobs/results/options.hpp"

namespace triplemill::jobs {

struct NodePoint {
  double nodes = 0;
  std::size_t instances = 0;
  /// Milliseconds, or queries a second: the geometric mean over the instances.
  double value = io::missing;
  double speedup = io::missing;
  /// The speed-up's confidence interval, where both counts have several instances.
  double low = io::missing;
  double high = io::missing;
  double efficiency = io::missing;
  /// Why it has no speed-up: "wrong", "differs", "unconfirmed" or the status of a failure. It may
  /// be empty.
  std::string flaw;
  /// False if its answers were not compared with expected ones.
  bool is_checked = true;
  /// In weak scaling: true if its answers did not grow with the data, so that the speed-up is only
  /// the ratio of the times.
  bool has_fixed_work = false;
};

struct NodeCurve {
  enum class Kind { load, query, all_queries, throughput };

  Kind kind = Kind::query;
  /// That of the query, or else "loading", "all queries" or "throughput".
  std::string name;
  /// One for each count, from the smallest.
  std::vector<NodePoint> points;
};

/// One system on the scenarios that differ only in their nodes.
struct NodeScaling {
  std::string system;
  std::string series;
  bool is_weak = false;
  /// The smallest count on which it loaded. Speed-ups are against that.
  double base_nodes = 0;
  std::vector<NodeCurve> curves;
  /// Those that "all queries" is the geometric mean of, since they have a speed-up at every count.
  io::Strings shared_queries;
  /// The triples on the most nodes, over those on the base count.
  double data_growth = io::missing;

  /// Null if it has none of the kind.
  [[nodiscard]] const NodeCurve* find(NodeCurve::Kind kind) const;
};

std::vector<NodeScaling> scalings_over_nodes(const io::Table& table, const AnalysisOptions& options,
                                             const Disagreements& disagreements);

// node_scaling_text.cpp
std::string node_scaling_text(const std::vector<NodeScaling>& scalings);
io::Strings node_scaling_conclusions(const std::vector<NodeScaling>& scalings);
void to_json(io::Json& json, const NodeScaling& scaling);

}  // namespace triplemill::jobs
