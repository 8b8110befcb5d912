// The whole analysis of a set of results, and the commands `analyze` and `export`.
//
// The ranks first scan their parts of the rows, and then compare the systems in their share of the
// groups. Rank 0 gets one observation for each instance, and compares all groups together.
#pragma once

#include <string>
#include <vector>

#include "jobs/analysis/influence.hpp"
#include "jobs/analysis/node_scaling.hpp"
#include "jobs/records/disagreements.hpp"
#include "jobs/records/sample_sizes.hpp"
#include "jobs/results/results_set.hpp"
#include "jobs/verdicts/comparison.hpp"

namespace triplemill::jobs {

struct Analysis {
  AnalysisOptions options;
  std::string metric;
  Method method;
  io::Strings parameters;
  /// Samples and observations hold positions in these two.
  std::vector<SystemFacts> systems;
  std::vector<ScenarioFacts> scenarios;
  std::vector<Namesakes> namesakes;

  std::vector<GroupComparison> groups;
  GroupComparison overall;
  /// By group, then by sample.
  std::vector<std::vector<Sensitivity>> sensitivity;
  Influences influences;
  std::vector<Costs> costs;
  /// Of the systems that report how long they unfold a query.
  std::vector<PhaseMeans> phases;
  /// Empty for a study without sampling. The metric is the one it was sampled by.
  std::vector<SampledSetting> sample_sizes;
  std::string sampling_metric;
  /// The groups in which some replies were not checked in full, by the reason.
  std::map<Doubt, io::Strings> doubted_groups;
  /// A warning, where the systems did not all have the same number of cores.
  std::string unequal_cores;
  Disagreements disagreements;
  /// Of each system that ran on several numbers of nodes.
  std::vector<NodeScaling> node_scalings;

  /// The only group, or else all together.
  [[nodiscard]] const GroupComparison& summary() const {
    return groups.size() == 1 ? groups[0] : overall;
  }
  /// True if the system's values of the metric include loading the data, unlike the others'.
  [[nodiscard]] bool includes_loading(const std::string& system) const;
};

/// Follows the name of a system whose time includes loading.
inline constexpr std::string_view loading_mark = "*";

Analysis analyze(Scheduler& scheduler, const ResultsSet& results);

std::string analysis_text(const Analysis& analysis);
std::string analysis_json(const Analysis& analysis);

void export_results(const io::Path& results);

}  // namespace triplemill::jobs
