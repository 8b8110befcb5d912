// The scaling of systems over nodes as a table, as sentences and as JSON.
#include <nlohmann/json.hpp>

#include <cmath>

#include "io/text/display.hpp"
#include "jobs/analysis/conclusions.hpp"
#include "jobs/analysis/node_scaling.hpp"

namespace triplemill::jobs {
namespace {

std::string nodes_text(double nodes) { return io::counted(std::llround(nodes), "node"); }

std::string_view kind_of_scaling(const NodeScaling& scaling) {
  return scaling.is_weak ? "weak" : "strong";
}

std::string table_of_scaling(const NodeScaling& scaling) {
  io::Strings headings{""};
  for (const NodePoint& point : scaling.curves[0].points) {
    headings.push_back(nodes_text(point.nodes));
    if (point.nodes != scaling.base_nodes)
      headings.insert(headings.end(), {"speed-up", "efficiency"});
  }
  io::TextTable table(headings, 'l' + std::string(headings.size() - 1, 'r'));
  for (const NodeCurve& curve : scaling.curves) {
    io::Strings cells{curve.name};
    for (const NodePoint& point : curve.points) {
      const std::string value = curve.kind == NodeCurve::Kind::throughput
                                    ? io::rounded(point.value) + "/s"
                                    : io::duration(point.value);
      const std::string remark = point.flaw.empty() && !point.is_checked ? "unchecked" : point.flaw;
      cells.push_back(remark.empty()            ? value
                      : std::isnan(point.value) ? remark
                                                : fmt::format("{} ({})", value, remark));
      if (point.nodes == scaling.base_nodes) continue;
      cells.push_back(std::isnan(point.low)
                          ? io::rounded(point.speedup)
                          : fmt::format("{} [{}, {}]", io::rounded(point.speedup),
                                        io::rounded(point.low), io::rounded(point.high)));
      cells.push_back(
          std::isnan(point.efficiency) ? "-" : fmt::format("{:.0f} %", 100 * point.efficiency));
    }
    table.add(cells);
  }
  return table.text();
}

std::string sentence_on_speedups(const NodeScaling& scaling) {
  io::Strings parts;
  for (const NodeCurve& curve : scaling.curves) {
    const NodePoint& last = curve.points.back();
    if (curve.kind == NodeCurve::Kind::query || std::isnan(last.speedup) ||
        last.nodes == scaling.base_nodes)
      continue;
    const std::size_t queries = scaling.shared_queries.size();
    const std::string what = curve.kind != NodeCurve::Kind::all_queries ? curve.name
                             : queries == 1 ? io::excerpt(scaling.shared_queries[0])
                                            : fmt::format("{} queries", queries);
    parts.push_back(fmt::format("{} for {} (efficiency {:.0f} %)", io::rounded(last.speedup), what,
                                100 * last.efficiency));
  }
  const std::vector<NodePoint>& points = scaling.curves[0].points;
  const double from =
      scaling.base_nodes == points.back().nodes ? points[0].nodes : scaling.base_nodes;
  const std::string growth =
      scaling.is_weak && scaling.data_growth > 1
          ? fmt::format(", with {} times the triples", io::rounded(scaling.data_growth))
          : "";
  return fmt::format(
      "From {} to {} nodes ({} scaling, {}{}), {} has {}.", from, points.back().nodes,
      kind_of_scaling(scaling), io::excerpt(scaling.series), growth, io::excerpt(scaling.system),
      parts.empty() ? "no speed-up that can be given" : "a speed-up of " + listed(parts));
}

// An answer that only some numbers of nodes get wrong shows a fault in how the data is spread.
void add_flaws_of_scaling(const NodeScaling& scaling, io::Strings& sentences) {
  io::Strings changing;
  io::Strings others;
  for (const NodeCurve& curve : scaling.curves) {
    if (curve.kind != NodeCurve::Kind::query) continue;
    const auto count = [&](const char* flaw) {
      return std::ranges::count(curve.points, std::string(flaw), &NodePoint::flaw);
    };
    if (count("differs") > 0 || (count("wrong") > 0 && count("") > 0)) {
      changing.push_back(curve.name);
    } else if (count("") < std::ssize(curve.points)) {
      others.push_back(curve.name);
    }
  }
  if (!changing.empty()) {
    sentences.push_back(fmt::format("The answers of {} to {} depend on the number of nodes.",
                                    io::excerpt(scaling.system), listed(changing)));
  }
  if (!others.empty()) {
    sentences.push_back(fmt::format(
        "Its speed-up for queries leaves out {}, for failures or wrong answers.", listed(others)));
  }
}

void add_doubts_of_scaling(const NodeScaling& scaling, io::Strings& sentences) {
  io::Strings fixed;
  io::Strings unchecked;
  for (const NodeCurve& curve : scaling.curves) {
    if (std::ranges::any_of(curve.points, &NodePoint::has_fixed_work)) fixed.push_back(curve.name);
    if (curve.kind == NodeCurve::Kind::query &&
        !std::ranges::all_of(curve.points, &NodePoint::is_checked))
      unchecked.push_back(curve.name);
  }
  if (!fixed.empty()) {
    sentences.push_back(
        fmt::format("For {}, answers did not grow with the data, so the speed-up is only the ratio "
                    "of the times.",
                    listed(fixed)));
  }
  if (!unchecked.empty()) {
    sentences.push_back(
        fmt::format("Its answers to {} were not checked against expected ones at every count, so "
                    "those speed-ups may be false.",
                    listed(unchecked)));
  }
}

}  // namespace

std::string node_scaling_text(const std::vector<NodeScaling>& scalings) {
  std::string text;
  for (const NodeScaling& scaling : scalings) {
    text +=
        fmt::format("\n{} scaling of {} on {}, against {}\n{}", scaling.is_weak ? "Weak" : "Strong",
                    io::excerpt(scaling.system), io::excerpt(scaling.series),
                    nodes_text(scaling.base_nodes), table_of_scaling(scaling));
  }
  return text;
}

io::Strings node_scaling_conclusions(const std::vector<NodeScaling>& scalings) {
  constexpr std::size_t most_described = 6;
  io::Strings sentences;
  for (std::size_t i = 0; i < std::min(scalings.size(), most_described); ++i) {
    sentences.push_back(sentence_on_speedups(scalings[i]));
    add_flaws_of_scaling(scalings[i], sentences);
    add_doubts_of_scaling(scalings[i], sentences);
  }
  if (scalings.size() > most_described) {
    sentences.push_back(fmt::format("The tables of scaling have {} more such series.",
                                    scalings.size() - most_described));
  }
  return sentences;
}

void to_json(io::Json& json, const NodeScaling& scaling) {
  constexpr std::array kinds{"load", "query", "all_queries", "throughput"};
  json = {{"system", scaling.system},
          {"series", scaling.series},
          {"scaling", kind_of_scaling(scaling)},
          {"base_nodes", std::llround(scaling.base_nodes)},
          {"shared_queries", scaling.shared_queries},
          {"curves", io::Json::array()}};
  for (const NodeCurve& curve : scaling.curves) {
    io::Json points = io::Json::array();
    for (const NodePoint& point : curve.points) {
      points.push_back(
          {{"nodes", std::llround(point.nodes)},
           {"instances", point.instances},
           {curve.kind == NodeCurve::Kind::throughput ? "queries_per_s" : "time_ms", point.value},
           {"speedup", point.speedup},
           {"speedup_low", point.low},
           {"speedup_high", point.high},
           {"efficiency", point.efficiency},
           {"flaw", point.flaw},
           {"is_checked", point.is_checked},
           {"has_fixed_work", point.has_fixed_work}});
    }
    json["curves"].push_back({{"kind", kinds.at(static_cast<std::size_t>(curve.kind))},
                              {"name", curve.name},
                              {"points", std::move(points)}});
  }
}

}  // namespace triplemill::jobs
