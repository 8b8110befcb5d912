// What an analysis shows, in sentences.
#include <fmt/core.h>

#include <map>

#include "io/results/measures.hpp"
#include "jobs/analysis/analysis.hpp"

namespace triplemill::jobs {
namespace {

std::string systems_of(const GroupAnalysis& result, const std::vector<std::size_t>& tier) {
  io::Strings names;
  for (const std::size_t index : tier) names.push_back(result.group.samples[index].system);
  return listed(names);
}

void add_overall(const Analysis& analysis, const Wording& wording, io::Strings& sentences) {
  const GroupAnalysis& all = analysis.overall;
  const stats::Tiers& ranking = all.comparison.ranking;
  if (all.group.samples.size() == 1) {
    sentences.emplace_back("There is only one system, so nothing to compare.");
  } else if (ranking[0].size() == 1) {
    sentences.push_back(
        fmt::format("{} ranks first by {}.", systems_of(all, ranking[0]), wording.criterion));
  } else {
    sentences.push_back(
        fmt::format("No difference is shown between {}, which share the first rank; more "
                    "runs or scenarios may show one.",
                    systems_of(all, ranking[0])));
  }
  if (ranking.size() > 1) {
    sentences.push_back(fmt::format("{} {} last.", systems_of(all, ranking.back()),
                                    ranking.back().size() == 1 ? "ranks" : "rank"));
  }
}

void add_group_winners(const Analysis& analysis, const Wording& wording, io::Strings& sentences) {
  std::map<std::string, io::Strings> groups_won;
  for (const GroupAnalysis& result : analysis.groups) {
    const stats::Tiers& ranking = result.comparison.ranking;
    if (analysis.groups.size() == 1 || ranking.size() == 1 || ranking[0].size() > 1) continue;
    groups_won[systems_of(result, ranking[0])].push_back(result.group.name);
  }
  for (const auto& [system, groups] : groups_won) {
    sentences.push_back(fmt::format("{} is alone in first place in {} of {} {}: {}.", system,
                                    groups.size(), analysis.groups.size(), wording.groups,
                                    listed(groups)));
  }
}

void add_caveats(const Analysis& analysis, const Wording& wording, io::Strings& sentences) {
  const std::vector<Sample>& samples = analysis.overall.group.samples;
  const std::size_t fewest_missing =
      std::ranges::min_element(samples, {}, &Sample::missing_groups)->missing_groups;
  io::Strings flawed;
  for (const Sample& sample : samples) {
    if (sample.is_flawed()) flawed.push_back(sample.system);
    if (sample.missing_groups == 0) continue;
    sentences.push_back(fmt::format("{} has no results in {}{}.", io::excerpt(sample.system),
                                    io::counted(sample.missing_groups, "group"),
                                    sample.missing_groups > fewest_missing
                                        ? ", and so ranks after the systems that lack fewer"
                                        : ""));
  }
  if (flawed.size() == samples.size()) {
    sentences.emplace_back("No system was right every time.");
  } else if (!flawed.empty()) {
    sentences.push_back(listed(flawed) + " gave wrong answers or failed.");
  }
  const bool is_said = wording.criterion != wording.metric;
  if (!is_said && !analysis.options.ignore_answers &&
      std::ranges::any_of(samples, &Sample::wrong_runs)) {
    sentences.emplace_back("Right answers count before speed; --ignore-answers lifts that.");
  }
  if (!analysis.lower_bound_groups.empty()) {
    sentences.push_back(fmt::format(
        "In {}, replies were checked only against a lower bound of the answers where no reference "
        "finished: there, completeness says only whether the witness was found, and soundness is "
        "unknown.",
        listed(analysis.lower_bound_groups)));
  }
  const auto discarded =
      std::ranges::count(analysis.sample_sizes, "discarded", &SampledSetting::decision);
  if (discarded == 0) return;
  sentences.push_back(fmt::format(
      "{} of {} settings were discarded, so their means are less precise than was asked. {}",
      discarded, analysis.sample_sizes.size(),
      analysis.options.accepted_only ? "They are left out."
                                     : "They are still ranked; --accepted-only leaves them out."));
}

void add_influence(const Analysis& analysis, const Wording& wording, io::Strings& sentences) {
  const Influences& influences = analysis.influences;
  if (influences.overall.size() < 2) return;
  const std::size_t strongest = influences.overall[0];
  sentences.push_back(fmt::format("Of the parameters, {} influences {} most.",
                                  analysis.parameters[strongest], wording.metric));
  std::map<std::size_t, io::Strings> exceptions;
  for (const auto* merged : {&influences.by_system, &influences.by_group}) {
    for (const auto& [group, system, order] : *merged) {
      if (order[0] != strongest) exceptions[order[0]].push_back(group + system);
    }
  }
  for (const auto& [parameter, names] : exceptions) {
    sentences.push_back(
        fmt::format("For {}, {} does.", listed(names), analysis.parameters[parameter]));
  }
}

}  // namespace

std::string listed(io::Strings names) {
  constexpr std::size_t most_named = 6;
  if (names.size() > most_named) {
    names[most_named - 1] = io::counted(names.size() - most_named + 1, "other");
    names.resize(most_named);
  }
  for (std::string& name : names) name = io::excerpt(name);
  if (names.size() == 1) return names[0];
  return io::join({names.begin(), names.end() - 1}) + " and " + names.back();
}

std::string ranking_criterion(const Analysis& analysis, const std::string& metric_name) {
  const io::Measure* known = io::find_measure(analysis.metric);
  const bool do_answers_decide =
      !analysis.options.ignore_answers &&
      (known == nullptr || known->nature != io::Measure::Nature::merit_all_told) &&
      std::ranges::any_of(analysis.overall.group.samples, &Sample::is_flawed);
  return (do_answers_decide ? "right answers and then by " : "") + metric_name;
}

io::Strings conclusions_of(const Analysis& analysis) {
  return conclusions_of(analysis,
                        {ranking_criterion(analysis, analysis.metric), analysis.metric, "groups"});
}

io::Strings conclusions_of(const Analysis& analysis, const Wording& wording) {
  io::Strings sentences;
  add_overall(analysis, wording, sentences);
  add_group_winners(analysis, wording, sentences);
  add_caveats(analysis, wording, sentences);
  add_influence(analysis, wording, sentences);
  return sentences;
}

}  // namespace triplemill::jobs
