#include "jobs/analysis/dataset_table.hpp"

#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_columns = 12;

std::string without_words(const std::string& name,
                          const std::function<bool(std::string_view)>& is_dropped) {
  io::Strings kept;
  for (const std::string_view word : io::split(name, ' ')) {
    if (!is_dropped(word)) kept.emplace_back(word);
  }
  return kept.empty() ? "defaults" : io::join(kept, " ");
}

// Foreign results have no sizes, but often a number at the end of each scenario's name.
double number_at_end(const std::string& name) {
  return io::parse_number(name.substr(name.find_last_not_of("0123456789.") + 1)).value_or(0);
}

// Leaves in the names only what tells the columns apart, or the growth of a single one.
void shorten_names(std::vector<DatasetTable::Column>& columns) {
  std::map<std::string, std::size_t, std::less<>> counts;
  for (const auto& column : columns) {
    for (const std::string_view word : io::split(column.name, ' ')) ++counts[std::string(word)];
  }
  const auto is_growth = [](std::string_view word) { return word.starts_with("growth="); };
  const bool has_growth =
      std::ranges::any_of(counts, [&](const auto& entry) { return is_growth(entry.first); });
  if (columns.size() == 1 && !has_growth) return;
  for (auto& column : columns) {
    column.name = without_words(column.name, [&](std::string_view word) {
      return io::contains(word, '=') && !is_growth(word) &&
             counts.find(word)->second == columns.size();
    });
  }
}

// Returns the column of each scenario, or nothing if they are too many.
std::vector<std::size_t> choose_columns(const std::vector<ScenarioFacts>& scenarios,
                                        DatasetTable& table) {
  std::map<std::string, std::vector<std::size_t>> members;
  for (std::size_t i = 0; i < scenarios.size(); ++i) {
    members[without_words(scenarios[i].name, [](std::string_view word) {
      return word.starts_with("seed=");
    })].push_back(i);
    if (members.size() > most_columns) return {};
  }
  for (const auto& [name, own] : members) {
    double sum = 0;
    for (const std::size_t i : own) sum += scenarios[i].lines;
    table.columns.push_back({name, sum / static_cast<double>(own.size())});
  }
  const bool has_sizes = std::ranges::none_of(
      table.columns, [](const auto& column) { return std::isnan(column.lines); });
  std::ranges::stable_sort(table.columns, {}, [&](const DatasetTable::Column& column) {
    return has_sizes ? column.lines : number_at_end(column.name);
  });
  std::vector<std::size_t> column_of(scenarios.size());
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    for (const std::size_t i : members[table.columns[column].name]) column_of[i] = column;
  }
  shorten_names(table.columns);
  const bool has_growth = table.columns[0].name.find("growth=") != std::string::npos;
  table.across = has_growth ? "growth" : has_sizes ? "dataset size" : "dataset";
  return column_of;
}

// Each growth may come in results of its own, so namesakes that ran different datasets share a row.
std::map<std::string, std::string> row_names(const Analysis& analysis,
                                             const std::vector<std::size_t>& column_of) {
  std::map<std::string, std::set<std::size_t>> columns_of;
  for (const GroupComparison& result : analysis.groups) {
    for (const Sample& sample : result.group.samples) {
      std::set<std::size_t>& columns = columns_of[sample.system];
      for (const Observation& one : sample.observations) columns.insert(column_of[one.scenario]);
    }
  }
  std::map<std::string, std::string> names;
  for (const SystemFacts& system : analysis.systems) names[system.name] = system.name;
  for (const auto& [system, versions] : analysis.namesakes) {
    std::set<std::size_t> all;
    std::size_t count = 0;
    for (const std::string& version : versions) {
      all.insert(columns_of[version].begin(), columns_of[version].end());
      count += columns_of[version].size();
    }
    if (count > all.size()) continue;
    for (const std::string& version : versions) names[version] = system;
  }
  return names;
}

// Collects the rows of one group, and takes the mean in each entry.
class RowBuilder {
 public:
  RowBuilder(std::string group, std::size_t columns)
      : group_(std::move(group)), columns_(columns) {}

  void add(const std::string& system, bool includes_loading, std::size_t column,
           const DatasetTable::Entry& one) {
    const std::size_t at = numbers_.number_of(system);
    if (at == rows_.size()) {
      rows_.push_back(
          {group_, system, includes_loading, std::vector<DatasetTable::Entry>(columns_, {0})});
      counts_.emplace_back(columns_);
    }
    DatasetTable::Entry& entry = rows_[at].entries[column];
    entry.has_failure = entry.has_failure || one.has_failure;
    entry.is_wrong = entry.is_wrong || one.is_wrong;
    if (std::isnan(one.value)) return;
    entry.value += one.value;
    ++counts_[at][column];
  }

  void finish(const Method& scale, std::vector<DatasetTable::Row>& all) {
    for (std::size_t at = 0; at < rows_.size(); ++at) {
      for (std::size_t column = 0; column < columns_; ++column) {
        double& value = rows_[at].entries[column].value;
        value = counts_[at][column] > 0 ? scale.value_of(value / counts_[at][column]) : io::missing;
      }
      all.push_back(std::move(rows_[at]));
    }
  }

 private:
  std::string group_;
  std::size_t columns_;
  Numbering numbers_;
  std::vector<DatasetTable::Row> rows_;
  std::vector<std::vector<double>> counts_;
};

}  // namespace

std::string DatasetTable::Entry::flaws() const {
  if (has_failure && std::isnan(value)) return "failed";
  if (has_failure) return is_wrong ? "wrong, some failed" : "some failed";
  return is_wrong ? "wrong" : "";
}

io::Strings short_scenario_names(const Analysis& analysis) {
  std::vector<DatasetTable::Column> columns;
  columns.reserve(analysis.scenarios.size());
  for (const ScenarioFacts& scenario : analysis.scenarios) columns.push_back({scenario.name});
  shorten_names(columns);
  return io::names_of(columns);
}

DatasetTable dataset_table(const Analysis& analysis) {
  DatasetTable table;
  const std::vector<std::size_t> column_of = choose_columns(analysis.scenarios, table);
  if (column_of.empty()) return table;
  const auto names = row_names(analysis, column_of);
  for (const GroupComparison& result : analysis.groups) {
    RowBuilder builder(result.group.name, table.columns.size());
    for (const Sample& sample : result.group.samples) {
      const std::string& name = names.at(sample.system);
      const bool includes_loading = analysis.includes_loading(sample.system);
      for (const Observation& one : sample.observations)
        builder.add(name, includes_loading, column_of[one.scenario],
                    {one.level, one.unanswered > 0, one.is_wrong});
    }
    builder.finish(analysis.method, table.rows);
  }
  RowBuilder mixes("mixes per hour", table.columns.size());
  for (const Costs& costs : analysis.costs) {
    if (std::isnan(costs.values[common_costs - 1])) continue;
    const std::size_t scenario =
        io::find_named(analysis.scenarios, costs.scenario) - analysis.scenarios.data();
    mixes.add(names.at(costs.system),
              io::find_named(analysis.systems, costs.system)->includes_loading, column_of[scenario],
              {costs.values[common_costs - 1]});
  }
  if (analysis.metric != cost_names[common_costs - 1])
    mixes.finish({.is_log = false}, table.mix_rows);
  return table;
}

}  // namespace triplemill::jobs
