// How the systems of a study with [nodes] gain from more of them, against the ideal.
#include <fmt/format.h>

#include <cmath>
#include <set>

#include "jobs/report/sections.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_query_panels = 24;

// Each system has its name where it has one series.
std::string line_name(const NodeScaling& scaling, const std::vector<NodeScaling>& all) {
  const bool is_alone = std::ranges::count(all, scaling.system, &NodeScaling::system) == 1;
  return is_alone ? scaling.system : fmt::format("{}, {}", scaling.system, scaling.series);
}

// A panel's title says why it lacks points.
std::string panel_name(const NodeCurve& curve, const std::vector<NodeScaling>& all) {
  std::set<std::string> flaws;
  for (const NodeScaling& scaling : all) {
    const NodeCurve* same = io::find_named(scaling.curves, curve.name);
    if (same == nullptr) continue;
    for (const NodePoint& point : same->points) flaws.insert(point.flaw);
  }
  flaws.erase("");
  if (flaws.empty()) return curve.name;
  return fmt::format("{} ({})", curve.name, flaws.size() == 1 ? *flaws.begin() : "flaws");
}

Figure figure_over_nodes(const std::vector<NodeScaling>& scalings, bool of_queries,
                         bool is_efficiency, std::string caption) {
  Figure figure{.name = fmt::format("nodes-{}{}", of_queries ? "query-" : "",
                                    is_efficiency ? "efficiency" : "speed-up"),
                .kind = Figure::Kind::lines,
                .caption = std::move(caption),
                .value_title = is_efficiency ? "efficiency (%)" : "speed-up",
                .across_title = "nodes"};
  std::set<std::string> panels;
  bool is_cut = false;
  for (const NodeScaling& scaling : scalings) {
    const std::string& series = figure.series.emplace_back(line_name(scaling, scalings));
    const std::size_t marks_before = figure.marks.size();
    for (const NodeCurve& curve : scaling.curves) {
      if ((curve.kind == NodeCurve::Kind::query) != of_queries) continue;
      if (panels.size() == most_query_panels && !panels.contains(curve.name)) {
        is_cut = true;
        continue;
      }
      const std::string panel = panel_name(curve, scalings);
      for (const NodePoint& point : curve.points) {
        if (std::isnan(point.speedup)) continue;
        panels.insert(curve.name);
        figure.marks.push_back(
            {panel, series, is_efficiency ? 100 * point.efficiency : point.speedup, point.nodes});
      }
    }
    if (figure.marks.size() == marks_before) continue;
    for (const NodePoint& point : scaling.curves[0].points) {
      figure.ideal.push_back(
          {"", series, is_efficiency ? 100 : point.nodes / scaling.base_nodes, point.nodes});
    }
  }
  if (is_cut) figure.caption += fmt::format(" Only the first {} are drawn.", most_query_panels);
  return figure;
}

std::string remark_on(const NodePoint& point) {
  if (!point.flaw.empty()) return point.flaw;
  io::Strings remarks;
  if (!point.is_checked) remarks.emplace_back("unchecked");
  if (point.has_fixed_work) remarks.emplace_back("answers did not grow");
  return io::join(remarks);
}

ReportTable table_over_nodes(const Subject& subject) {
  using enum ReportTable::Style;
  ReportTable table{
      "node-scaling",
      fmt::format(
          "Each value is the geometric mean of the instances' medians. With several "
          "instances, a speed-up has a {} interval, which is not corrected for their number.",
          subject.confidence()),
      {{"system"},
       {"series"},
       {"measure"},
       {"nodes", count},
       {"time (ms)", number},
       {"queries a second", number},
       {"speed-up", number},
       {"from", number},
       {"to", number},
       {"efficiency", percent},
       {"remark"}}};
  for (const NodeScaling& scaling : subject.analysis.node_scalings) {
    for (const NodeCurve& curve : scaling.curves) {
      const bool is_rate = curve.kind == NodeCurve::Kind::throughput;
      for (const NodePoint& point : curve.points) {
        table.rows.push_back({scaling.system, scaling.series, curve.name, point.nodes,
                              is_rate ? io::missing : point.value,
                              is_rate ? point.value : io::missing, point.speedup, point.low,
                              point.high, point.efficiency, remark_on(point)});
      }
    }
  }
  return table;
}

}  // namespace

Section nodes_section(const Subject& subject) {
  Section section{"nodes", "Scaling over nodes"};
  const std::vector<NodeScaling>& scalings = subject.analysis.node_scalings;
  if (scalings.empty()) return section;
  std::string text =
      "A speed-up is against the fewest nodes on which the system loaded, and efficiency is its "
      "share of the ideal.";
  if (!std::ranges::all_of(scalings, &NodeScaling::is_weak))
    text += " In strong scaling every number of nodes has the same data.";
  if (std::ranges::any_of(scalings, &NodeScaling::is_weak)) {
    text +=
        " In weak scaling the data grows with the nodes, so an unchanged time is the ideal "
        "speed-up, except where the answers do not grow.";
  }
  text += subject.analysis.options.ignore_answers
              ? " No speed-up is given where a run failed. Wrong answers are ignored."
              : " No speed-up is given where a run failed or an answer was wrong.";
  section.say(std::move(text));
  section.add(figure_over_nodes(scalings, false, false,
                                "Speed-up. That of all queries is the geometric mean of those that "
                                "have one at every count."));
  section.add(figure_over_nodes(scalings, false, true, "Efficiency of the same."));
  section.add(figure_over_nodes(scalings, true, false, "Speed-up of each query."));
  section.add(figure_over_nodes(scalings, true, true, "Efficiency of each query."));
  section.add(table_over_nodes(subject));
  return section;
}

}  // namespace triplemill::jobs
