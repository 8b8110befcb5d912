// The analysis for a terminal. It ends with what matters most, which is what stays on the screen.
#include <fmt/core.h>

#include <cmath>

#include "jobs/analysis/analysis.hpp"
#include "jobs/display.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_cost_rows = 60;
constexpr std::size_t fewest_points_to_show_weights = 3;

std::string value_text(const Analysis& analysis, double value) {
  if (analysis.metric.ends_with("_ms")) return duration(value);
  return analysis.metric.ends_with("_bytes") ? byte_size(value) : rounded(value);
}

std::string ratio_text(const stats::Interval& ratio) {
  if (!std::isfinite(ratio.estimate)) return "";
  if (!std::isfinite(ratio.low)) return rounded(ratio.estimate) + "x";
  return fmt::format("{}x ({}-{})", rounded(ratio.estimate), rounded(ratio.low),
                     rounded(ratio.high));
}

std::string flaws_text(const Sample& sample) {
  io::Strings parts;
  if (sample.wrong_runs > 0) parts.push_back(fmt::format("{} wrong", sample.wrong_runs));
  if (sample.failed_runs > 0) parts.push_back(fmt::format("{} failed", sample.failed_runs));
  return parts.empty() ? "" : fmt::format("{} of {}", io::join(parts), sample.runs);
}

TextTable ranking_table() {
  return {{"group", "rank", "system", "median", "against first", "complete", "sound", "p", "runs"},
          "lrlrlrrrl"};
}

// `p` is that of the difference from the first system, after the correction.
void add_ranking(const Analysis& analysis, const GroupAnalysis& result, TextTable& table) {
  const Comparison& comparison = result.comparison;
  const std::size_t first = comparison.ranking[0][0];
  std::size_t rank = 1;
  for (const auto& tier : comparison.ranking) {
    for (const std::size_t index : tier) {
      const Sample& sample = result.group.samples[index];
      const auto pair = std::ranges::find_if(comparison.pairs, [&](const Pair& candidate) {
        return candidate.a == std::min(first, index) && candidate.b == std::max(first, index);
      });
      // Medians over different groups cannot be compared, so a flawed system gets no ratio.
      const bool is_comparable = flaws_text(sample).empty() || analysis.options.ignore_answers;
      table.add({index == first ? result.group.name : "",
                 fmt::format("{}{}", tier.size() > 1 ? "=" : "", rank), sample.system,
                 value_text(analysis, comparison.medians[index]),
                 is_comparable ? ratio_text(comparison.ratio(index, first)) : "",
                 percent(sample.completeness), percent(sample.soundness),
                 index == first ? "" : fmt::format("{:.2g}", pair->adjusted_p),
                 flaws_text(sample)});
    }
    rank += tier.size();
  }
}

std::string groups_section(const Analysis& analysis) {
  if (analysis.groups.size() == 1) return "";
  TextTable table = ranking_table();
  for (const GroupAnalysis& result : analysis.groups) add_ranking(analysis, result, table);
  return "\nEach group\n" + table.text();
}

std::string sensitivity_section(const Analysis& analysis) {
  io::Strings headings{"group", "system"};
  headings.insert(headings.end(), analysis.parameters.begin(), analysis.parameters.end());
  TextTable table(headings, "ll" + std::string(analysis.parameters.size(), 'r'));
  bool has_rows = false;
  for (const GroupAnalysis& result : analysis.groups) {
    for (std::size_t i = 0; i < result.sensitivity.size(); ++i) {
      const Sample& sample = result.group.samples[i];
      if (sample.points.size() < fewest_points_to_show_weights) continue;
      io::Strings cells{result.group.name, sample.system};
      for (const double weight : result.sensitivity[i])
        cells.push_back(fmt::format("{:.3f}", weight));
      table.add(cells);
      has_rows = !analysis.parameters.empty();
    }
  }
  if (!has_rows) return "";
  return "\nInfluence of the parameters (ReliefF; the higher, the more)\n" + table.text();
}

std::string costs_section(const Analysis& analysis) {
  if (analysis.costs.empty()) return "";
  if (analysis.costs.size() > most_cost_rows) {
    return "\nFor loading and memory, use --metric load_ms or --metric peak_memory_bytes.\n";
  }
  TextTable table(
      {"scenario", "system", "load", "repository", "CPU", "peak memory", "combined metric"},
      "llrrrrr");
  for (const auto& [scenario, system, status, values] : analysis.costs) {
    table.add({scenario, system, status == "ok" ? duration(values[0]) : status,
               byte_size(values[1]), duration(values[2]), byte_size(values[3]),
               rounded(values[4])});
  }
  return "\nEach dataset\n" + table.text();
}

std::string verdict(const Analysis& analysis) {
  const std::vector<Sample>& samples = analysis.overall.group.samples;
  const std::vector<std::size_t>& best = analysis.overall.comparison.ranking[0];
  if (samples.size() == 1) return "There is only one system, so nothing to compare.\n";
  io::Strings names;
  for (const std::size_t index : best) names.push_back(io::excerpt(samples[index].system));
  std::string text = best.size() == 1
                         ? fmt::format("{} ranks first.\n", names[0])
                         : fmt::format(
                               "No difference is shown between {}; more runs or scenarios "
                               "may show one.\n",
                               io::join(names));
  const auto is_flawed = [](const Sample& sample) {
    return sample.wrong_runs + sample.failed_runs > 0;
  };
  if (std::ranges::all_of(samples, is_flawed)) {
    text += "No system was right every time.\n";
  } else if (!analysis.options.ignore_answers &&
             std::ranges::any_of(samples, &Sample::wrong_runs)) {
    text += "Wrong answers rank after right ones, however fast; --ignore-answers lifts that.\n";
  }
  return text;
}

}  // namespace

std::string analysis_text(const Analysis& analysis) {
  const stats::KruskalWallis& test = analysis.overall.comparison.kruskal_wallis;
  TextTable overall = ranking_table();
  add_ranking(analysis, analysis.groups.size() == 1 ? analysis.groups[0] : analysis.overall,
              overall);
  return fmt::format(
      "{} ({} is better) of {} in {}.\n"
      "Ranks are tied (=) unless p < {} after the correction ({}). Intervals are at {:g} %.\n"
      "{}{}{}\nOverall (Kruskal-Wallis H = {}, p = {:.2g})\n{}\n{}",
      analysis.metric, analysis.higher_is_better ? "higher" : "lower",
      io::counted(analysis.overall.group.samples.size(), "system"),
      io::counted(analysis.groups.size(), "group"), analysis.options.alpha,
      stats::name_of(analysis.options.correction), 100 * (1 - analysis.options.alpha),
      groups_section(analysis), sensitivity_section(analysis), costs_section(analysis),
      rounded(test.h), test.p, overall.text(), verdict(analysis));
}

}  // namespace triplemill::jobs
