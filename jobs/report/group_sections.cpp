// What each system did in each group: its values, its answers, what influenced it, its sample.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>

#include "io/text/display.hpp"
#include "jobs/report/sections.hpp"

namespace triplemill::jobs {
namespace {

using Style = ReportTable::Style;

using RunValues = std::map<std::pair<std::string, std::string>, std::vector<double>>;

// By group and system. A system that failed on the large datasets would look fast, so only the
// datasets that all systems answered count.
RunValues values_of_runs(const Subject& subject) {
  const Analysis& analysis = subject.analysis;
  std::map<std::string, std::set<std::string>> shared;
  for (const GroupComparison& result : analysis.groups) {
    for (const std::uint64_t key : result.comparison.shared_keys)
      shared[result.group.name].insert(analysis.scenarios[key >> 32].name);
  }
  const io::Table& table = subject.table;
  const std::vector<double>& values = table.at(analysis.metric).numbers;
  const io::Strings& groups = table.at("group").texts;
  const io::Strings& systems = table.at("system").texts;
  const io::Strings& scenarios = table.at("scenario").texts;
  const io::Strings& statuses = table.at("status").texts;
  RunValues runs;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(values[row]) || !(analysis.method.is_all_told || is_success(statuses[row])))
      continue;
    const std::set<std::string>& kept = shared[groups[row]];
    if (kept.empty() || kept.contains(scenarios[row]))
      runs[{groups[row], systems[row]}].push_back(values[row] / subject.metric.divisor);
  }
  return runs;
}

Mark distribution_of(const std::vector<double>& values, const Group& group, const Sample& sample) {
  const auto [least, lower, median, upper, most] = stats::five_numbers(values);
  return {group.name,
          sample.system,
          median,
          io::missing,
          least,
          most,
          lower,
          upper,
          "",
          sample.wrong_runs > 0,
          sample.failed_runs > 0};
}

// A cell is narrow, so its caption has the per cent sign.
std::string bare_percent(double fraction) {
  return io::replace_all(io::percent(fraction), " %", "");
}

Figure fractions_figure(const Subject& subject, const std::string& name, double Sample::*member,
                        const std::string& meaning) {
  Figure figure{name,
                Figure::Kind::matrix,
                fmt::format("{} in per cent: {}.{}", capitalized(name), meaning,
                            subject.note_on_drawn_groups()),
                name + " (%)",
                subject.group_noun,
                subject.systems};
  for (const GroupComparison& result : subject.drawn_groups()) {
    for (const Sample& sample : result.group.samples) {
      if (std::isnan(sample.*member)) continue;
      figure.marks.push_back({.category = result.group.name,
                              .series = sample.system,
                              .value = sample.*member,
                              .text = bare_percent(sample.*member)});
    }
  }
  return figure;
}

std::string order_text(const Analysis& analysis, const stats::Order& order) {
  io::Strings names;
  for (const std::size_t parameter : order) names.push_back(analysis.parameters[parameter]);
  return names.empty() ? "none" : io::join(names);
}

ReportTable orders_table(const Subject& subject) {
  const Influences& all = subject.analysis.influences;
  ReportTable table{"influence",
                    "The parameters whose influence stands out from chance, in their order as "
                    "merged by the majoritarian compromise.",
                    {{subject.group_noun}, {"system"}, {"parameters, the most influential first"}},
                    {{"all", "all", order_text(subject.analysis, all.overall)}}};
  for (const auto* merged : {&all.by_system, &all.by_group}) {
    if (merged->size() < 2) continue;
    for (const auto& [group, system, order, weights] : *merged) {
      table.rows.push_back({group.empty() ? "all" : group, system.empty() ? "all" : system,
                            order_text(subject.analysis, order)});
    }
  }
  return table;
}

}  // namespace

Section distributions_section(const Subject& subject) {
  const std::string& metric = subject.metric.name;
  Figure figure{"distributions",        Figure::Kind::ranges, "",
                subject.metric.title(), subject.group_noun,   subject.systems};
  ReportTable table{"distributions",
                    fmt::format("The distribution of {} over the runs that did not fail.",
                                subject.metric.title()),
                    {{subject.group_noun},
                     {"system"},
                     {"observations", Style::count},
                     {"minimum", Style::number},
                     {"lower quartile", Style::number},
                     {"median", Style::number},
                     {"upper quartile", Style::number},
                     {"maximum", Style::number}}};
  RunValues runs = values_of_runs(subject);
  std::size_t groups = 0;
  for (const GroupComparison& result : subject.analysis.groups) {
    const bool is_drawn = ++groups <= subject.drawn_groups().size();
    for (const Sample& sample : result.group.samples) {
      const std::vector<double>& values = runs[{result.group.name, sample.system}];
      const Mark mark = distribution_of(values, result.group, sample);
      if (is_drawn) figure.marks.push_back(mark);
      table.rows.push_back({mark.category, mark.series, values.size(), mark.low,
                            mark.lower_quartile, mark.value, mark.upper_quartile, mark.high});
    }
  }
  figure.caption = fmt::format(
      "The distribution of {} for each {}, over {}: the median (symbol), the "
      "quartiles (bar) and the extremes (line).{}{}{}",
      metric, subject.group_noun,
      subject.analysis.scenarios.size() > 1 ? "the runs on all datasets that every system answered"
                                            : "all runs",
      std::ranges::any_of(figure.marks, &Mark::is_wrong) ? " A hollow symbol marks wrong answers."
                                                         : "",
      std::ranges::any_of(figure.marks, &Mark::has_failure)
          ? " A cross at the edge marks failed runs, which have no value."
          : "",
      subject.note_on_drawn_groups());
  Section section{"distributions",
                  fmt::format("{} for each {}", capitalized(metric), subject.group_noun)};
  section.add(std::move(figure));
  section.add(std::move(table));
  return section;
}

Section answers_section(const Subject& subject) {
  Section section{"answers", "Completeness and soundness"};
  const auto add = [&](const std::string& name, double Sample::*member, const std::string& meaning,
                       const std::string& perfection) {
    const auto& samples = subject.analysis.overall.group.samples;
    if (std::ranges::any_of(samples, [&](const Sample& one) { return one.*member < 1; })) {
      section.add(fractions_figure(subject, name, member, meaning));
    } else if (std::ranges::any_of(samples, [&](const Sample& one) { return one.*member == 1; })) {
      section.say(perfection);
    }
  };
  add("completeness", &Sample::completeness,
      "the share of the right answers that a system returned, as a mean over its runs. A failed "
      "run counts as 0",
      "Every scored reply in this ranking was complete: no right answer was missing.");
  add("soundness", &Sample::soundness,
      "the share of a system's answers that were right, as a mean over the runs that did not fail",
      "Every scored reply in this ranking was sound: it held only right answers.");
  return section;
}

Section influence_section(const Subject& subject) {
  constexpr std::size_t most_drawn_settings = 40;
  const Analysis& analysis = subject.analysis;
  Section section{"influence", "Influence of the parameters"};
  const stats::Order& order = analysis.influences.varying;
  if (order.size() < 2) return section;

  Figure figure{"influence", Figure::Kind::matrix, "", "weight", "parameter"};
  ReportTable table{"weights",
                    fmt::format("ReliefF's weight of each parameter on {}.", subject.metric.name),
                    {{subject.group_noun}, {"system"}}};
  for (const std::size_t i : order)
    table.columns.push_back({analysis.parameters[i], Style::number});
  for (const Influence& setting : analysis.influences.by_setting) {
    const Weights& weights = setting.weights;
    auto& row =
        table.rows.emplace_back(std::vector<ReportTable::Cell>{setting.group, setting.system});
    for (const std::size_t i : order) row.emplace_back(weights[i]);
    if (table.rows.size() > most_drawn_settings) continue;
    figure.series.push_back(setting.group + ", " + setting.system);
    const double largest = std::ranges::max(weights);
    for (const std::size_t i : order) {
      if (weights[i] == 0) continue;
      figure.marks.push_back(
          {.category = analysis.parameters[i],
           .series = figure.series.back(),
           .value = weights[i] > 0 && io::contains(setting.order, i) ? weights[i] / largest : 0,
           .text = fmt::format("{:.3f}", weights[i])});
    }
  }
  figure.caption = fmt::format(
      "ReliefF's weight of each parameter on {}, for each {} and system. Only a weight that stands "
      "out from "
      "chance is shaded, and the darkest has the most influence.{}",
      subject.metric.name, subject.group_noun,
      table.rows.size() > most_drawn_settings ? fmt::format(" Only the first {} of {} are drawn.",
                                                            most_drawn_settings, table.rows.size())
                                              : "");
  section.add(std::move(figure));
  section.add(orders_table(subject));
  section.add(std::move(table));
  return section;
}

Section sampling_section(const Subject& subject) {
  const Analysis& analysis = subject.analysis;
  Section section{"sampling", "Accepted and discarded settings"};
  if (analysis.sample_sizes.empty()) return section;
  ReportTable table{"sampling",
                    "The scenarios that each setting ran, and those that it needed.",
                    {{subject.group_noun},
                     {"system"},
                     {"run", Style::count},
                     {"needed", Style::count},
                     {"grid", Style::count},
                     {"rounds", Style::count},
                     {"decision"},
                     {"reason"}}};
  for (const SampledSetting& setting : analysis.sample_sizes) {
    table.rows.push_back({setting.group, setting.system, setting.drawn, setting.needed,
                          setting.grid_size, static_cast<double>(setting.rounds), setting.decision,
                          setting.reason});
  }
  const auto decided = [&](std::string_view decision) {
    return std::ranges::count(analysis.sample_sizes, decision, &SampledSetting::decision);
  };
  section.say(fmt::format(
      "A setting is one system in one {}. Scenarios were drawn from the grid until Cochran's "
      "formula found the mean {} precise enough, or too many would have been needed. Accepted: {}. "
      "Discarded: {}.{}",
      subject.group_noun, io::label_of(analysis.sampling_metric).name, decided("accepted"),
      decided("discarded"),
      decided("open") > 0 ? fmt::format(" Still open: {}.", decided("open")) : ""));
  section.add(std::move(table));
  return section;
}

}  // namespace triplemill::jobs
