// The whole analysis of one table of results, and the commands `analyze` and `export`.
#pragma once

#include <string>
#include <vector>

#include "jobs/analysis/comparison.hpp"
#include "jobs/analysis/costs.hpp"
#include "jobs/analysis/influence.hpp"
#include "jobs/records/sample_sizes.hpp"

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
  Influences influences;
  std::vector<Costs> costs;
  /// Empty for a study without sampling. The metric is the one it was sampled by.
  std::vector<SampledSetting> sample_sizes;
  std::string sampling_metric;
  /// The groups in which some replies were checked only against a lower bound.
  io::Strings lower_bound_groups;
  /// A warning, where the systems did not all have the same number of cores.
  std::string unequal_cores;

  /// The only group, or else all together.
  [[nodiscard]] const GroupAnalysis& summary() const {
    return groups.size() == 1 ? groups[0] : overall;
  }
};

Analysis analyze(Scheduler& scheduler, const AnalysisOptions& options);
Analysis analyze(Scheduler& scheduler, const io::Table& table, const AnalysisOptions& options);

/// What sentences call things.
struct Wording {
  /// What the systems are ranked by.
  std::string criterion;
  std::string metric;
  std::string groups;
};

/// The metric's name, and before it right answers where they decide.
std::string ranking_criterion(const Analysis& analysis, const std::string& metric_name);
io::Strings conclusions_of(const Analysis& analysis);
io::Strings conclusions_of(const Analysis& analysis, const Wording& wording);
/// "a, b and c", or the first few of many.
std::string listed(io::Strings names);

std::string analysis_text(const Analysis& analysis);
std::string analysis_json(const Analysis& analysis);

void export_results(const io::Path& results);

}  // namespace triplemill::jobs
