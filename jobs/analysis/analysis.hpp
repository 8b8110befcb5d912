// The whole analysis of one table of results, and the commands `analyze` and `export`.
#pragma once

#include <string>
#include <vector>

#include "jobs/analysis/comparison.hpp"
#include "jobs/analysis/costs.hpp"
#include "jobs/analysis/sensitivity.hpp"

namespace triplemill::jobs {

struct GroupAnalysis {
  Group group;
  Comparison comparison;
  /// For each sample. Empty for all groups together.
  std::vector<Weights> sensitivity;
};

struct Analysis {
  AnalysisOptions options;
  std::string metric;
  bool higher_is_better = false;
  io::Strings parameters;
  std::vector<GroupAnalysis> groups;
  GroupAnalysis overall;
  std::vector<Costs> costs;
};

Analysis analyze(Team& team, const AnalysisOptions& options);

std::string analysis_text(const Analysis& analysis);
std::string analysis_json(const Analysis& analysis);

void export_results(const io::Path& results);

}  // namespace triplemill::jobs
