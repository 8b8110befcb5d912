// All that the analysis of a seed database leaves: enough for any rank to write any shard.
#pragma once

#include "gen/core/generator.hpp"
#include "gen/vig/graph/graph_plan.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/dataset/manifest.hpp"

namespace triplemill::gen::vig {

struct Model {
  ScaledDatabase database;
  /// Without queries if there is no mapping.
  GraphPlan graph;
  /// These two stay on the rank that made the analysis.
  std::vector<ExtraFile> files;
  io::Strings warnings;

  void serialize(auto& archive, unsigned /*version*/) { archive& database& graph; }
};

/// All that is found out about a seed database and its mapping before the growth matters.
class SeedAnalysis {
 public:
  explicit SeedAnalysis(const io::Recipe& recipe);

  [[nodiscard]] const GraphPlan& graph() const { return model_.graph; }
  /// Uses the analysis up. It puts checksums in the place of the recipe's inputs, and sets its
  /// format if it has none.
  Model scale(io::Recipe& recipe);

 private:
  const io::Format& format_;
  std::vector<io::Parameter> checksums_;
  Model model_;
  Sqlite sqlite_ = Sqlite::in_memory();
  Domains domains_;
  std::vector<StatementFacts> facts_;
};

ScaleOptions scale_options(const io::Parameters& parameters);

/// For the other ranks of the same job; it is never kept.
std::string to_bytes(const Model& model);
Model from_bytes(std::string bytes);

}  // namespace triplemill::gen::vig
