#include "jobs/analysis/analysis.hpp"

#include <cmath>
#include <set>

#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/results/row_kind.hpp"
#include "io/results/table_csv.hpp"

namespace triplemill::jobs {
namespace {

std::string unequal_cores_in(const io::Table& table) {
  const io::Column* column = table.find("cores");
  if (column == nullptr || table.find("scenarios_on_node") == nullptr) return "";
  std::set<double> cores;
  for (const double count : column->numbers) {
    if (!std::isnan(count)) cores.insert(count);
  }
  if (cores.size() < 2) return "";
  return fmt::format(
      "the systems had from {} to {} cores, which may explain differences in time; for a fair "
      "comparison run the whole study with one layout of ranks",
      *cores.begin(), *cores.rbegin());
}

io::Strings groups_with_lower_bounds(const io::Table& table) {
  io::Strings groups;
  const std::vector<io::RowKind> kinds = io::row_kinds(table);
  const io::Column* marks = table.find("key_is_lower_bound");
  for (std::size_t row = 0; marks != nullptr && row < marks->numbers.size(); ++row) {
    const std::string& group = table.at("group").texts[row];
    if (marks->numbers[row] == 1 && kinds[row] == io::RowKind::run && !io::contains(groups, group))
      groups.push_back(group);
  }
  return groups;
}

void keep_accepted(const Analysis& analysis, std::vector<Group>& groups) {
  for (const SampledSetting& setting : analysis.sample_sizes) {
    Group* group = io::find_named(groups, setting.group);
    if (group == nullptr || setting.decision == "accepted") continue;
    std::erase_if(group->samples,
                  [&](const Sample& sample) { return sample.system == setting.system; });
  }
  std::erase_if(groups, [](const Group& group) { return group.samples.empty(); });
  if (groups.empty() || analysis.sample_sizes.empty()) {
    io::refuse("{} has no setting that sampling accepted; leave out --accepted-only",
               analysis.options.results.string());
  }
}

}  // namespace

Analysis analyze(Scheduler& scheduler, const AnalysisOptions& options) {
  return analyze(scheduler, read_results_table(options.results), options);
}

Analysis analyze(Scheduler& scheduler, const io::Table& table, const AnalysisOptions& options) {
  const Selection selection = select_columns(table, options);
  Analysis analysis{options, selection.metric->name, selection.higher_is_better};
  analysis.unequal_cores = unequal_cores_in(table);
  if (!analysis.unequal_cores.empty()) io::warn("{}", analysis.unequal_cores);
  if (table.attributes.contains("sample_sizes")) {
    analysis.sample_sizes = parse_sample_sizes(table.attributes.at("sample_sizes"));
    analysis.sampling_metric = table.attributes.at("metric");
  }
  std::vector<Group> groups = observe(table, selection, options);
  if (options.accepted_only) keep_accepted(analysis, groups);
  Group overall = all_together(groups);

  std::vector<const Group*> compared(groups.size() + 1, &overall);
  std::ranges::transform(groups, compared.begin(), [](const Group& group) { return &group; });
  std::vector<Comparison> comparisons =
      compare(scheduler, compared, selection.higher_is_better, options);
  auto weights = weigh_parameters(scheduler, table, selection, groups, options);

  analysis.influences = merge_influences(groups, weights);
  for (const io::Column* parameter : selection.parameters) {
    analysis.parameters.push_back(parameter->name);
  }
  for (std::size_t i = 0; i < groups.size(); ++i) {
    analysis.groups.push_back(
        {std::move(groups[i]), std::move(comparisons[i]), std::move(weights[i])});
  }
  analysis.overall = {std::move(overall), std::move(comparisons.back())};
  analysis.costs = costs_in(table);
  analysis.lower_bound_groups = groups_with_lower_bounds(table);
  return analysis;
}

void export_results(const io::Path& results) {
  io::File out = io::File::standard_output();
  io::write_csv(read_results_table(results), [&](std::string_view text) { out.write(text); });
}

}  // namespace triplemill::jobs
