// The result over all groups: the chart that opens the report, and the tables behind it.
#include <fmt/format.h>

#include <cmath>

#include "io/text/display.hpp"
#include "jobs/analysis/dataset_table.hpp"
#include "jobs/report/sections.hpp"

namespace triplemill::jobs {
namespace {

ReportTable overall_table(const Subject& subject) {
  const GroupComparison& summary = subject.analysis.summary();
  ReportTable table{
      "ranking",
      fmt::format("The ranking over {} by {}, where {} is better.",
                  subject.counted_groups(subject.analysis.groups.size()), subject.criterion,
                  subject.analysis.method.higher_is_better ? "higher" : "lower"),
      placing_columns(subject)};
  for (const Placing& placing : placings_of(summary.comparison))
    table.rows.push_back(placing_cells(subject, summary, placing));
  if (table.rows.size() == 1) return table;
  table.caption += fmt::format(
      " Equal ranks are ties. The ratio is to the first system, as a geometric mean over what both "
      "answered. Its {} interval is given where there was a test, and a p where that test "
      "decided.{}",
      subject.confidence(),
      summary.comparison.leaves_out_answers
          ? " Medians and means are of what every system answered."
          : "");
  return table;
}

ReportTable speed_table(const Subject& subject) {
  using enum ReportTable::Style;
  ReportTable table{"speed",
                    "Speed alone, in which wrong answers count like right ones. For the rank a "
                    "failure counts as its "
                    "time limit, and in the geometric means as a multiple of it. The last columns "
                    "are shares of the " +
                        subject.groups_noun + '.',
                    {{"rank", count}, {"system"}}};
  if (!subject.analysis.method.is_time) return table;
  for (const int penalty : failure_penalties)
    table.columns.push_back(
        {fmt::format("{}, failures at {} times the limit", subject.metric.title(), penalty),
         number});
  for (const int seconds : quick_seconds)
    table.columns.push_back({fmt::format("under {} s", seconds), percent});
  table.columns.push_back({"failed", percent});
  const GroupComparison& all = subject.analysis.overall;
  for (const Placing& placing : placings_of(all.comparison, all.comparison.speed_ranking)) {
    const SystemSummary& summary = all.comparison.summaries[placing.sample];
    auto& row = table.rows.emplace_back(
        std::vector<ReportTable::Cell>{placing.rank, all.group.samples[placing.sample].system});
    for (const double mean : summary.penalized) row.emplace_back(mean / subject.metric.divisor);
    for (const double share : summary.quick_share) row.emplace_back(share);
    row.emplace_back(summary.failed_share);
  }
  return table;
}

void add_dataset_rows(const std::vector<DatasetTable::Row>& rows, double divisor,
                      ReportTable& table) {
  for (const auto& [group, system, includes_loading, entries] : rows) {
    auto& cells = table.rows.emplace_back(std::vector<ReportTable::Cell>{group, system});
    cells[1].includes_loading = includes_loading;
    for (const DatasetTable::Entry& entry : entries)
      cells.emplace_back(entry.value / divisor).text = entry.flaws();
  }
}

}  // namespace

Figure overall_figure(const Subject& subject) {
  const GroupComparison& all = subject.analysis.overall;
  const Method& method = subject.analysis.method;
  const std::vector<Placing> placings = placings_of(all.comparison, all.comparison.speed_ranking);
  const auto has_ratio = [](const Placing& one) {
    return std::isfinite(one.against_first.answered.ratio.estimate);
  };
  const bool shows_ratios = std::ranges::any_of(placings, has_ratio);
  Figure figure{.name = "overall", .kind = Figure::Kind::forest, .series = subject.systems};
  for (const Placing& placing : placings) {
    const Sample& sample = all.group.samples[placing.sample];
    const auto [estimate, low, high] = placing.against_first.answered.ratio;
    Mark mark{.series = sample.system,
              .is_wrong = sample.wrong_runs > 0,
              .has_failure = sample.failed_runs > 0};
    if (shows_ratios) {
      mark.value = &placing == placings.data() ? 1 : estimate;
      mark.low = low;
      mark.high = high;
    } else {
      mark.value = all.comparison.summaries[placing.sample].mean / subject.metric.divisor;
    }
    figure.marks.push_back(std::move(mark));
  }
  const std::string mean = fmt::format("{}mean over {}", method.is_log ? "geometric " : "",
                                       subject.counted_groups(subject.analysis.groups.size()));
  const auto has_interval = [](const Mark& mark) { return std::isfinite(mark.low); };
  figure.value_title = shows_ratios ? "relative " + subject.metric.name : subject.metric.title();
  if (shows_ratios) figure.reference = 1;
  figure.caption = fmt::format(
      "{}{}, as the {}. {} is better.{}{}{}", capitalized(subject.metric.name),
      shows_ratios ? " relative to that of " + figure.marks[0].series : "", mean,
      method.higher_is_better ? "Higher" : "Lower",
      std::ranges::any_of(figure.marks, has_interval)
          ? fmt::format(" Lines are {} intervals.", subject.confidence())
          : "",
      std::ranges::any_of(figure.marks, &Mark::is_wrong) ? " A hollow symbol marks wrong answers."
                                                         : "",
      std::ranges::any_of(figure.marks, &Mark::has_failure) ? " Failed runs are left out." : "");
  return figure;
}

Section overall_section(const Subject& subject, io::Strings details) {
  const auto& samples = subject.analysis.overall.group.samples;
  if (std::ranges::any_of(samples, [](const Sample& sample) { return sample.completeness < 1; })) {
    io::Strings completeness;
    for (const Placing& placing : placings_of(subject.analysis.overall.comparison)) {
      const Sample& sample = samples[placing.sample];
      if (!std::isnan(sample.completeness))
        completeness.push_back(
            fmt::format("{} for {}", io::percent(sample.completeness), sample.system));
    }
    details.insert(details.begin(), fmt::format("Mean completeness is {}.", listed(completeness)));
  }
  Section section{"overall", "Overall"};
  section.add(overall_table(subject));
  section.add(speed_table(subject));
  if (!details.empty()) section.blocks.emplace_back(Bullets{std::move(details)});
  return section;
}

Section by_dataset_section(const Subject& subject) {
  const auto [across, columns, rows, mix_rows] = dataset_table(subject.analysis);
  ReportTable table{"by-dataset",
                    fmt::format("{} of each {} by {}, as the {}mean of the instances.{}",
                                capitalized(subject.metric.title()), subject.group_noun, across,
                                subject.analysis.method.is_log ? "geometric " : "",
                                mix_rows.empty() ? "" : " The last rows are query mixes per hour."),
                    {{subject.group_noun}, {"system"}}};
  for (const auto& [name, lines] : columns) {
    table.columns.push_back(
        {std::isnan(lines) ? name : fmt::format("{} ({} triples)", name, io::large_count(lines)),
         ReportTable::Style::number});
  }
  add_dataset_rows(rows, subject.metric.divisor, table);
  add_dataset_rows(mix_rows, 1, table);
  Section section{"by-dataset", fmt::format("{} by {}", capitalized(subject.metric.name), across)};
  section.add(std::move(table));
  return section;
}

}  // namespace triplemill::jobs
