#include "jobs/analysis/analysis.hpp"

#include <set>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/results/table_csv.hpp"
#include "jobs/records/cross_check.hpp"
#include "jobs/results/collect.hpp"
#include "jobs/results/packing.hpp"

namespace triplemill::jobs {
namespace {

Worker make_group_comparer(const io::Json& setup, int /*rank*/) {
  return [method = unpacked<Method>(setup)](const io::Json& task) {
    Group group = observe(unpacked<GroupRuns>(task["runs"]), task["number"], method);
    return packed(compare_in(std::move(group), method));
  };
}

const TaskType group_comparer("compare groups", make_group_comparer);

// Each group's runs are given away, so that rank 0 never holds both them and their observations.
void compare_groups(Scheduler& scheduler, std::vector<GroupRuns> groups, Analysis& analysis) {
  analysis.groups.resize(groups.size());
  scheduler.for_each(
      group_comparer, packed(analysis.method), groups.size(),
      [&](std::uint64_t index) {
        io::Json task = {{"number", index}};
        task["runs"] = packed(std::move(groups[index]));
        return task;
      },
      [&](std::uint64_t index, const io::Json& result) {
        analysis.groups[index] = unpacked<GroupComparison>(result);
        for (Sample& sample : analysis.groups[index].group.samples)
          sample.system = analysis.systems[sample.number].name;
      });
}

GroupComparison compare_together(const std::vector<GroupComparison>& groups, const Method& method) {
  if (groups.size() == 1) {
    const auto& [group, comparison, by_scenario] = groups[0];
    GroupComparison same{{"all", group.kind, group.is_averaged}, comparison, by_scenario};
    for (const Sample& sample : group.samples)
      same.group.samples.push_back({static_cast<const Tally&>(sample), sample.system});
    return same;
  }
  std::vector<const Group*> all;
  all.reserve(groups.size());
  for (const GroupComparison& result : groups) all.push_back(&result.group);
  return compare_overall(all, method);
}

void read_sample_sizes(const ResultsSet& results, const SystemNames& names, Analysis& analysis) {
  std::set<std::string> sampled_by;
  for (const ResultsPart& study : results.studies) {
    auto attributes = study.table.attributes;
    if (!attributes.contains("sample_sizes")) continue;
    sampled_by.insert(attributes["metric"]);
    for (SampledSetting& setting : parse_sample_sizes(attributes["sample_sizes"])) {
      setting.system = names.name_of(setting.system, study.label);
      analysis.sample_sizes.push_back(std::move(setting));
    }
  }
  analysis.sampling_metric = io::join({sampled_by.begin(), sampled_by.end()}, " or ");
}

// Systems were checked only against the others of their own study.
Disagreements disagreements_in(const ResultsSet& results, const SystemNames& names) {
  Disagreements all;
  std::set<std::string> compared;
  for (const ResultsPart& study : results.studies) {
    Disagreements found = stored_disagreements(study.table);
    compared.insert(found.compared.begin(), found.compared.end());
    for (Difference& difference : found.differences) {
      for (Difference::Side& side : difference.sides) {
        for (std::string& system : side.systems) {
          const std::string own = name_without_nodes(system);
          system.replace(0, own.size(), names.name_of(own, study.label));
        }
      }
      all.differences.push_back(std::move(difference));
    }
  }
  all.compared.assign(compared.begin(), compared.end());
  return all;
}

void remove_system(const std::vector<SystemFacts>& systems, const std::string& name,
                   GroupRuns& group) {
  GroupRuns kept{group.name, group.kind, group.doubts};
  const double* next = group.values.data();
  for (const Runs& runs : group.runs) {
    const double* first = std::exchange(next, next + (runs.has_value ? runs.count : 0));
    if (systems[runs.system].name == name) continue;
    kept.runs.push_back(runs);
    kept.values.insert(kept.values.end(), first, next);
  }
  group = std::move(kept);
}

void keep_accepted(const Analysis& analysis, Scan& scan) {
  for (const SampledSetting& setting : analysis.sample_sizes) {
    GroupRuns* group = io::find_named(scan.groups, setting.group);
    if (group != nullptr && setting.decision != "accepted")
      remove_system(scan.systems, setting.system, *group);
  }
  std::erase_if(scan.groups, [](const GroupRuns& group) { return group.runs.empty(); });
  const auto has_values = [](const GroupRuns& group) { return !group.values.empty(); };
  if (std::ranges::none_of(scan.groups, has_values) || analysis.sample_sizes.empty()) {
    io::refuse("{} has no setting that sampling accepted; leave out --accepted-only",
               analysis.options.results.string());
  }
}

}  // namespace

bool Analysis::includes_loading(const std::string& system) const {
  const SystemFacts* facts = io::find_named(systems, system);
  // These follow from the time of queries.
  const io::Strings affected{"total_cpu_ms", "mixes_per_hour", "combined_metric", "performance"};
  return facts != nullptr && facts->includes_loading &&
         ((method.is_time && overall.group.kind == io::RowKind::run) ||
          io::contains(affected, metric));
}

Analysis analyze(Scheduler& scheduler, const ResultsSet& results) {
  const AnalysisOptions& options = results.options;
  const Selection selection = select_columns(results.header, options);
  auto [scan, names] = collect_runs(scheduler, results, selection);
  Analysis analysis{options, selection.metric};
  read_sample_sizes(results, names, analysis);
  if (options.accepted_only) keep_accepted(analysis, scan);
  analysis.method = choose_method(scan, selection, options);
  analysis.parameters = io::names_of(selection.parameters);
  analysis.disagreements = disagreements_in(results, names);
  if (results.header.find(system_nodes_column) != nullptr)
    analysis.node_scalings =
        scalings_over_nodes(join_rows(results), options, analysis.disagreements);
  analysis.namesakes = names.namesakes();
  analysis.costs = mean_costs(std::exchange(scan.costs, {}), io::names_of(scan.scenarios),
                              io::names_of(scan.systems));
  analysis.phases = mean_phases(scan.phases);
  analysis.systems = std::move(scan.systems);
  analysis.scenarios = std::move(scan.scenarios);
  for (const GroupRuns& group : scan.groups) {
    for (const Doubt doubt : {by_witness, by_two_bounds, by_lower_bound, not_scored}) {
      if ((group.doubts & doubt) == 0) continue;
      io::Strings& groups = analysis.doubted_groups[doubt];
      // The rows of a whole scenario carry the scores of its queries.
      if (group.kind == io::RowKind::run) groups.push_back(group.name);
      if (groups.empty()) groups.emplace_back("some queries");
    }
  }
  if (scan.cores[0] < scan.cores[1]) {
    analysis.unequal_cores = fmt::format(
        "the systems had from {} to {} cores, which may explain differences in time; for a fair "
        "comparison run the whole study with one layout of ranks",
        scan.cores[0], scan.cores[1]);
    io::warn("{}", analysis.unequal_cores);
  }

  compare_groups(scheduler, std::move(scan.groups), analysis);
  analysis.overall = compare_together(analysis.groups, analysis.method);
  analysis.sensitivity = weigh_parameters(scheduler, {results, selection, scan.parameters},
                                          analysis.groups, analysis.method);
  analysis.influences = merge_influences(analysis.groups, analysis.sensitivity);
  return analysis;
}

void export_results(const io::Path& results) {
  io::File out = io::File::standard_output();
  io::write_csv(read_results_table(results), [&](std::string_view text) { out.write(text); });
}

}  // namespace triplemill::jobs
