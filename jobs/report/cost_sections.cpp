// What the systems spent: against the size of the data, on mixes, and on each step of their work.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>

#include "io/results/row_kind.hpp"
#include "jobs/analysis/dataset_table.hpp"
#include "jobs/report/sections.hpp"

namespace triplemill::jobs {
namespace {

using enum ReportTable::Style;
using Numbers = std::vector<double>;
using Rows = std::vector<std::size_t>;

constexpr std::size_t most_sizes = 12;
constexpr std::size_t most_panels = 16;

// What the x axis shows: the size of the dataset, or else the number that matters most.
class Scale {
 public:
  explicit Scale(const Subject& subject) {
    io::Strings names{"lines"};
    for (const std::size_t i : subject.analysis.influences.overall)
      names.push_back(subject.analysis.parameters[i]);
    std::ranges::copy(subject.analysis.parameters, std::back_inserter(names));
    for (const std::string& name : names) {
      const io::Column* column = subject.numbers(name);
      // Seeds are names, and give datasets of about one size.
      if (column == nullptr || name == "seed") continue;
      Numbers sizes = column->numbers;
      std::erase_if(sizes, [](double x) { return !std::isfinite(x); });
      std::ranges::sort(sizes);
      sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
      if (sizes.size() < 2 || (name == "lines" && sizes.back() < 1.5 * sizes[0])) continue;
      column_ = column;
      sizes_ = std::move(sizes);
      break;
    }
  }

  [[nodiscard]] bool varies() const { return column_ != nullptr; }
  [[nodiscard]] io::ColumnLabel label() const { return io::label_of(column_->name); }

  [[nodiscard]] std::string note() const {
    if (sizes_.size() <= most_sizes) return "";
    return fmt::format(" The {} values on the x axis are pooled into {} classes.", sizes_.size(),
                       most_sizes);
  }

  /// Adds the median of the points at each size.
  void add_line(const std::vector<Point>& points, Mark mark, double divisor, Figure& figure) const {
    std::map<std::size_t, std::pair<Numbers, Numbers>> classes;
    for (const auto& [row, value, scenario, parameters] : points) {
      const double size = column_->numbers[row];
      if (!std::isfinite(size)) continue;
      const std::size_t position = std::ranges::lower_bound(sizes_, size) - sizes_.begin();
      auto& [sizes, values] = classes[position * most_sizes / sizes_.size()];
      sizes.push_back(size);
      values.push_back(value);
    }
    for (const auto& [position, members] : classes) {
      mark.x = stats::median(members.first) / label().divisor;
      mark.value = stats::median(members.second) / divisor;
      figure.marks.push_back(mark);
    }
  }

 private:
  const io::Column* column_ = nullptr;
  Numbers sizes_;
};

// Lines over the scale where it varies, and otherwise a bar for each system.
Figure measure_figure(const Subject& subject, const Scale& scale, const std::string& measure) {
  const io::ColumnLabel label = io::label_of(measure);
  Figure figure{.name = io::replace_all(measure, "_", "-"),
                .kind = scale.varies() ? Figure::Kind::lines : Figure::Kind::bars,
                .value_title = label.title(),
                .series = subject.systems,
                .is_small = true};
  const io::Column* column = subject.numbers(measure);
  if (column == nullptr) return figure;
  const io::Strings& systems = subject.table.at("system").texts;
  const io::Strings& statuses = subject.table.at("status").texts;
  std::map<std::string, std::vector<Point>> points;
  for (std::size_t row = 0; row < subject.table.rows(); ++row) {
    // The row "total" has the status of any query that failed, and its figures hold all the same.
    if (std::isfinite(column->numbers[row]) &&
        (is_success(statuses[row]) || subject.row_kinds[row] == io::RowKind::total))
      points[systems[row]].push_back({row, column->numbers[row]});
  }
  std::size_t measured = 0;
  for (const std::string& system : subject.systems) {
    Numbers values;
    for (const Point& point : points[system]) values.push_back(point.value);
    measured += values.size();
    if (scale.varies()) {
      scale.add_line(points[system], {"", system}, label.divisor, figure);
    } else if (!values.empty()) {
      figure.marks.push_back({"", system, stats::median(values) / label.divisor});
    }
  }
  figure.caption = capitalized((measured > figure.marks.size() ? "median " : "") + label.name);
  if (scale.varies()) {
    figure.across_title = scale.label().title();
    figure.caption += fmt::format(" against {}.{}", scale.label().name, scale.note());
  } else {
    figure.caption += ".";
  }
  const auto has_none = [](const auto& entry) { return entry.second.empty(); };
  if (std::ranges::any_of(points, has_none))
    figure.caption += " Systems for which it was not measured are left out.";
  return figure;
}

Figure growth_figure(const Subject& subject, const Scale& scale) {
  const std::size_t panels = std::min(most_panels, subject.drawn_groups().size());
  Figure figure{
      "growth",       Figure::Kind::lines, "", subject.metric.title(), scale.label().title(),
      subject.systems};
  for (const GroupComparison& result : subject.drawn_groups().first(panels)) {
    for (const Sample& sample : result.group.samples) {
      scale.add_line(points_of(sample, subject.analysis.method),
                     {.category = result.group.name,
                      .series = sample.system,
                      .is_wrong = sample.wrong_runs > 0},
                     subject.metric.divisor, figure);
    }
  }
  const std::size_t groups = subject.analysis.groups.size();
  figure.caption =
      fmt::format("{} against {} for each {}: the median of the scenarios that did not fail.{}{}{}",
                  capitalized(subject.metric.name), scale.label().name, subject.group_noun,
                  std::ranges::any_of(figure.marks, &Mark::is_wrong)
                      ? " Hollow symbols mark a system that gave wrong answers there."
                      : "",
                  scale.note(),
                  panels < groups ? fmt::format(" Only the first {} of {} are drawn.", panels,
                                                subject.counted_groups(groups))
                                  : "");
  return figure;
}

ReportTable datasets_table(const Subject& subject) {
  ReportTable table{"datasets",
                    "What each system needed for each dataset, as the mean of its instances. "
                    "Loading includes reasoning.",
                    {{"scenario"}, {"system"}, {"loading"}}};
  std::vector<io::ColumnLabel> labels;
  for (const std::string_view name : std::span(cost_names).first(common_costs)) {
    labels.push_back(io::label_of(std::string(name)));
    table.columns.push_back({labels.back().title(), number});
  }
  for (const auto& [scenario, system, status, values, loads, disturbed_loads] :
       subject.analysis.costs) {
    auto& row = table.rows.emplace_back(std::vector<ReportTable::Cell>{scenario, system, status});
    for (std::size_t i = 0; i < labels.size(); ++i) row.emplace_back(values[i] / labels[i].divisor);
    if (disturbed_loads > 0) row[3].text = "disturbed";
  }
  return table;
}

// A panel for each dataset, since a median over datasets of different sizes would say nothing.
Figure clients_figure(const Subject& subject, const std::string& measure) {
  const io::ColumnLabel label = io::label_of(measure);
  Figure figure{
      io::replace_all(measure, "_", "-"),
      Figure::Kind::lines,
      capitalized(label.name) + " against the number of clients: the median of the instances.",
      label.title(),
      "clients",
      subject.systems};
  const io::Column* values = subject.numbers(measure);
  const io::Column* wrong = subject.numbers("wrong_requests");
  const Numbers& all_clients = subject.table.at("clients").numbers;
  std::map<std::tuple<std::string, std::string, double>, std::pair<Numbers, bool>> points;
  for (std::size_t row = 0; values != nullptr && row < subject.table.rows(); ++row) {
    const double clients = all_clients[row];
    if (!std::isfinite(values->numbers[row]) || !std::isfinite(clients)) continue;
    const std::string& scenario = subject.table.at("scenario").texts[row];
    auto& [numbers, is_wrong] = points[{scenario.substr(0, scenario.rfind(" clients=")),
                                        subject.table.at("system").texts[row], clients}];
    numbers.push_back(values->numbers[row]);
    is_wrong = is_wrong || (wrong != nullptr && wrong->numbers[row] > 0);
  }
  std::set<std::string> datasets;
  for (const auto& [key, point] : points) {
    const auto& [dataset, system, clients] = key;
    datasets.insert(dataset);
    if (datasets.size() > most_panels) continue;
    figure.marks.push_back({.category = dataset,
                            .series = system,
                            .value = stats::median(point.first),
                            .x = clients,
                            .is_wrong = point.second});
  }
  if (std::ranges::any_of(figure.marks, &Mark::is_wrong))
    figure.caption += " Hollow symbols mark a system that gave wrong answers there.";
  if (datasets.size() > most_panels)
    figure.caption +=
        fmt::format(" Only the first {} of {} datasets are drawn.", most_panels, datasets.size());
  figure.is_small = datasets.size() == 1;
  return figure;
}

ReportTable throughput_table(const Subject& subject) {
  ReportTable table{
      "throughput",
      "Throughput and latency, as the mean of each system's instances. A request that "
      "failed counts as taking the time limit.",
      {{"scenario"}, {"system"}}};
  for (const std::string_view name : std::span(cost_names).subspan(common_costs))
    table.columns.push_back({io::label_of(std::string(name)).title(), number});
  for (const Costs& costs : subject.analysis.costs) {
    if (std::isnan(costs.values[common_costs])) continue;
    auto& row =
        table.rows.emplace_back(std::vector<ReportTable::Cell>{costs.scenario, costs.system});
    row.insert(row.end(), costs.values.begin() + common_costs, costs.values.end());
  }
  return table;
}

struct Step {
  std::string name;
  /// Its columns start with this.
  std::string stem;
};

using RowsBySystem = std::map<std::string, Rows>;

// By group. Sampling gives each system other scenarios, and means over those would not compare.
std::map<std::string, RowsBySystem> rows_of_shared_scenarios(const io::Table& table) {
  const io::Strings& scenarios = table.at("scenario").texts;
  const io::Strings& systems = table.at("system").texts;
  const io::Strings& groups = table.at("group").texts;
  const io::Strings& statuses = table.at("status").texts;
  std::map<std::string, RowsBySystem> rows;
  std::map<std::string, std::map<std::string, std::set<std::string>>> finishers;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!is_success(statuses[row])) continue;
    rows[groups[row]][systems[row]].push_back(row);
    finishers[groups[row]][scenarios[row]].insert(systems[row]);
  }
  for (auto& group : rows) {
    const auto is_unshared = [&](std::size_t row) {
      return finishers[group.first][scenarios[row]].size() < group.second.size();
    };
    if (std::ranges::all_of(group.second.begin()->second, is_unshared)) continue;
    for (auto& [system, own] : group.second) std::erase_if(own, is_unshared);
  }
  return rows;
}

double mean_at(const io::Column* column, const Rows& rows) {
  Numbers values;
  for (const std::size_t row : rows) {
    if (column != nullptr && std::isfinite(column->numbers[row]))
      values.push_back(column->numbers[row]);
  }
  return stats::mean(values);
}

// The mean of each step for each system in each group; means, because they add up.
ReportTable steps_table(const Subject& subject, const std::vector<Step>& steps,
                        const std::string& suffix, std::string name, const std::string& caption) {
  ReportTable table{std::move(name),
                    caption +
                        " These are means over the scenarios that the systems have in common, or "
                        "over all where they have none.",
                    {{subject.group_noun}, {"system"}}};
  std::vector<const io::Column*> columns;
  for (const Step& step : steps) {
    table.columns.push_back({step.name + " (ms)", number});
    columns.push_back(subject.numbers(step.stem + suffix));
  }
  auto rows = rows_of_shared_scenarios(subject.table);
  for (const GroupComparison& result : subject.analysis.groups) {
    for (const Sample& sample : result.group.samples) {
      std::vector<ReportTable::Cell> cells{result.group.name, sample.system};
      for (const io::Column* column : columns)
        cells.emplace_back(mean_at(column, rows[result.group.name][sample.system]));
      if (std::ranges::any_of(cells, [](const auto& cell) { return !std::isnan(cell.number); }))
        table.rows.push_back(std::move(cells));
    }
  }
  return table;
}

Figure steps_figure(const ReportTable& table, const std::vector<Step>& steps,
                    const std::string& value_title) {
  constexpr std::size_t most_bars = 40;
  Figure figure{table.name, Figure::Kind::stacks, table.caption, value_title,
                "",         io::names_of(steps)};
  for (const auto& row : std::span(table.rows).first(std::min(most_bars, table.rows.size()))) {
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (std::isnan(row[i + 2].number)) continue;
      figure.marks.push_back({row[0].text + ", " + row[1].text, steps[i].name, row[i + 2].number});
    }
  }
  if (table.rows.size() > most_bars)
    figure.caption +=
        fmt::format(" Only the first {} of {} are drawn.", most_bars, table.rows.size());
  return figure;
}

ReportTable unfolding_table(const Subject& subject) {
  const Analysis& analysis = subject.analysis;
  ReportTable table{"unfolding",
                    "Rewriting and unfolding on each dataset, as means of the runs that succeeded. "
                    "The weight is their share of the time.",
                    {{subject.group_noun}, {"system"}, {"dataset"}}};
  if (analysis.phases.empty()) return table;
  const io::Strings names{
      "time_ms",        "rewrite_ms",    "unfold_ms", "execute_ms", "rewrite_unfold_weight",
      "rewritten_size", "unfolded_size", "rows"};
  for (const std::string& name : names)
    table.columns.push_back({io::label_of(name).title(), number});
  const io::Strings datasets = short_scenario_names(analysis);
  for (const PhaseMeans& means : analysis.phases) {
    auto& row = table.rows.emplace_back(std::vector<ReportTable::Cell>{
        means.query, analysis.systems[means.system].name, datasets[means.scenario]});
    for (const std::string& name : names)
      row.emplace_back(means.of(name) / io::label_of(name).divisor);
  }
  return table;
}

}  // namespace

Section scale_section(const Subject& subject) {
  const Scale scale(subject);
  Section section{"scale", scale.varies() ? "Cost against scale" : "Loading and size"};
  const io::Strings costs{"load_ms", "repository_bytes", "peak_memory_bytes", "total_cpu_ms",
                          "update_ms"};
  for (const std::string& measure : costs) section.add(measure_figure(subject, scale, measure));
  if (scale.varies() && !io::contains(costs, subject.analysis.metric))
    section.add(growth_figure(subject, scale));
  section.add(datasets_table(subject));
  return section;
}

Section mixes_section(const Subject& subject) {
  Section section{"mixes", "Query mixes"};
  Figure figure = measure_figure(subject, Scale(subject), "mixes_per_hour");
  figure.is_small = false;
  figure.caption +=
      " In a mix, a client asks every query once, or as often as its weight. Wrong answers count "
      "like right ones here, and a "
      "failure as the time limit.";
  if (subject.numbers("clients") == nullptr) section.add(std::move(figure));
  for (std::size_t i = 0; i < 4 && subject.numbers("clients") != nullptr; ++i)
    section.add(clients_figure(subject, std::string(cost_names[common_costs + i])));
  section.add(throughput_table(subject));
  return section;
}

Section steps_section(const Subject& subject) {
  Section section{"steps", "The five steps of the exchange"};
  if (subject.workload == nullptr || subject.workload->name != "exchange") return section;
  const std::vector<Step> steps{{"load", "load"},
                                {"reason over the source", "reason"},
                                {"query", "query"},
                                {"reason over the target", "reason_target"},
                                {"unload", "unload"}};
  ReportTable wall = steps_table(subject, steps, "_ms", "steps", "The wall time of each step.");
  ReportTable cpu =
      steps_table(subject, steps, "_cpu_ms", "steps-cpu", "The CPU time of each step.");
  section.add(steps_figure(wall, steps, "mean time (ms)"));
  section.add(steps_figure(cpu, steps, "mean CPU time (ms)"));
  section.add(std::move(wall));
  section.add(std::move(cpu));
  return section;
}

Section phases_section(const Subject& subject) {
  Section section{"phases", "Phases of a query"};
  section.add(steps_table(subject,
                          {{"rewrite", "rewrite"}, {"unfold", "unfold"}, {"execute", "execute"}},
                          "_ms", "phases", "The time of each phase, where a system reports it."));
  section.add(unfolding_table(subject));
  return section;
}

}  // namespace triplemill::jobs
