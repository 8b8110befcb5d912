// The curves of `slurm scaling`, against the ideal.
#include <fmt/format.h>

#include <cmath>

#include "jobs/analysis/scaling_analysis.hpp"
#include "jobs/records/timings.hpp"
#include "jobs/report/sections.hpp"

namespace triplemill::jobs {
namespace {

using enum ReportTable::Style;

std::string count_text(const Scaling& scaling, const ScalingPoint& point) {
  return io::counted(std::llround(point.count), scaling.scaled_by == "nodes" ? "node" : "rank");
}

std::string conclusion_of(const Scaling& scaling, const std::string& prefix) {
  const ScalingPoint& last = scaling.points.back();
  if (scaling.points.size() == 1) {
    return fmt::format("{}{} was timed only on {}, which shows no scaling.", prefix,
                       scaling.command, count_text(scaling, last));
  }
  return fmt::format(
      "{}On {}, {} has {:.2f} times the throughput that it has on {}: a {}-scaling efficiency of "
      "{:.0f} %.",
      prefix, count_text(scaling, last), scaling.command, last.speedup,
      count_text(scaling, scaling.points[0]), scaling.kind, 100 * last.efficiency);
}

struct Exhibits {
  Figure speedup{
      .name = "speed-up",
      .kind = Figure::Kind::lines,
      .caption = "Speed-up: throughput over that on the smallest count, by median times.",
      .value_title = "speed-up",
      .is_small = true};
  Figure efficiency{.name = "efficiency",
                    .kind = Figure::Kind::lines,
                    .caption = "Parallel efficiency: the speed-up as a share of the ideal.",
                    .value_title = "efficiency (%)",
                    .is_small = true};
  Figure phases{"rank-time", Figure::Kind::stacks, "Where the ranks' time went.",
                "share of all ranks' time (%)"};
  ReportTable table{"scaling",
                    "Scaling against each study's first row; times are medians. Imbalance is the "
                    "busiest rank's working time over the mean, less 1. The Karp-Flatt fraction is "
                    "the serial part by Amdahl's law.",
                    {{"study"},
                     {"nodes", count},
                     {"ranks", count},
                     {"work", count},
                     {"unit"},
                     {"runs", count},
                     {"time (s)", number},
                     {"work a second", number},
                     {"speed-up", number},
                     {"efficiency", percent},
                     {"imbalance", percent},
                     {"Karp-Flatt", number}}};
};

// `label` is empty for a study that is alone.
void add_study(const Scaling& scaling, const std::string& label, Exhibits& out) {
  const std::string series = label.empty() ? "measured" : label;
  for (Figure* figure : {&out.speedup, &out.efficiency}) {
    figure->series.push_back(series);
    const bool is_alike = figure->across_title.empty() || figure->across_title == scaling.scaled_by;
    figure->across_title = is_alike ? scaling.scaled_by : "nodes or ranks";
  }
  for (const ScalingPoint& point : scaling.points) {
    out.speedup.marks.push_back({"", series, point.speedup, point.count});
    out.speedup.ideal.push_back({"", series, point.count / scaling.points[0].count, point.count});
    out.efficiency.marks.push_back({"", series, 100 * point.efficiency, point.count});
    out.efficiency.ideal.push_back({"", series, 100, point.count});
    const std::string bar = (label.empty() ? "" : label + ", ") + count_text(scaling, point);
    for (std::size_t phase = 0; phase < phase_columns.size(); ++phase) {
      if (point.phase_shares[phase] > 0)
        out.phases.marks.push_back({bar, phase_name(phase), 100 * point.phase_shares[phase]});
    }
    out.table.rows.push_back({label, point.nodes, point.ranks, point.work, scaling.work_unit,
                              point.times_ms.size(), point.time_ms / 1e3, point.throughput,
                              point.speedup, point.efficiency, point.imbalance, point.karp_flatt});
  }
}

}  // namespace

Section scaling_section(const std::vector<ResultsPart>& scalings, io::Strings& conclusions) {
  Exhibits out;
  for (std::size_t phase = 0; phase < phase_columns.size(); ++phase)
    out.phases.series.push_back(phase_name(phase));
  for (const ResultsPart& part : scalings) {
    const Scaling scaling = read_scaling(part.table, part.path);
    const std::string label = scalings.size() > 1 ? part.label : "";
    add_study(scaling, label, out);
    conclusions.push_back(conclusion_of(scaling, label.empty() ? "" : label + ": "));
  }
  Section section{"scaling", "Scaling"};
  section.add(std::move(out.speedup));
  section.add(std::move(out.efficiency));
  section.add(std::move(out.phases));
  section.add(std::move(out.table));
  return section;
}

}  // namespace triplemill::jobs
