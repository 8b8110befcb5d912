// All that the analysis of a seed leaves: enough for any rank to write any shard.
#pragma once

#include "gen/generator.hpp"
#include "gen/vig/graph/graph_plan.hpp"
#include "io/manifest.hpp"

namespace triplemill::gen::vig {

/// The copy of the seed in a dataset, from which query templates take their values.
inline constexpr std::string_view seed_file = "seed.sqlite";

struct Model {
  ScaledDatabase database;
  /// Without queries if there is no mapping.
  GraphPlan graph;
  /// These two stay on the rank that made the analysis.
  std::vector<ExtraFile> files;
  io::Strings warnings;

  void serialize(auto& archive) { archive(database, graph); }
};

/// Puts checksums in the place of the recipe's inputs, and sets its format if it has none.
Model analyse(io::Recipe& recipe);

/// For the other ranks of the same job; it is never kept.
std::string to_bytes(const Model& model);
Model from_bytes(std::string bytes);

}  // namespace triplemill::gen::vig
