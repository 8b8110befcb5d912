// The analysis for a terminal. It ends with what matters most, which is what stays on the screen.
#include <fmt/core.h>

#include <cmath>

#include "io/text/display.hpp"
#include "jobs/analysis/placings.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_cost_rows = 60;

std::string value_text(const Analysis& analysis, double value) {
  if (analysis.metric.ends_with("_ms")) return io::duration(value);
  return analysis.metric.ends_with("_bytes") ? io::byte_size(value) : io::rounded(value);
}

std::string ratio_text(const stats::Interval& ratio) {
  if (!std::isfinite(ratio.estimate)) return "";
  if (!std::isfinite(ratio.low)) return io::rounded(ratio.estimate) + "x";
  return fmt::format("{}x ({}-{})", io::rounded(ratio.estimate), io::rounded(ratio.low),
                     io::rounded(ratio.high));
}

std::string flaws_text(const Sample& sample) {
  io::Strings parts;
  if (sample.wrong_runs > 0) parts.push_back(fmt::format("{} wrong", sample.wrong_runs));
  if (sample.failed_runs > 0) parts.push_back(fmt::format("{} failed", sample.failed_runs));
  return parts.empty() ? "" : fmt::format("{} of {}", io::join(parts), sample.runs);
}

io::TextTable ranking_table() {
  return {{"group", "rank", "system", "median", "against first", "complete", "sound", "p", "runs"},
          "lrlrlrrrl"};
}

void add_ranking(const Analysis& analysis, const GroupAnalysis& result, io::TextTable& table) {
  for (const Placing& placing : placings_of(result, analysis.options)) {
    const Sample& sample = result.group.samples[placing.sample];
    const bool is_first = placing.sample == result.comparison.ranking[0][0];
    table.add({is_first ? result.group.name : "",
               fmt::format("{}{}", placing.is_tied ? "=" : "", placing.rank), sample.system,
               value_text(analysis, result.comparison.medians[placing.sample]),
               ratio_text(placing.ratio), io::percent(sample.completeness),
               io::percent(sample.soundness),
               is_first ? "" : fmt::format("{:.2g}", placing.adjusted_p), flaws_text(sample)});
  }
}

std::string groups_section(const Analysis& analysis) {
  if (analysis.groups.size() == 1) return "";
  io::TextTable table = ranking_table();
  for (const GroupAnalysis& result : analysis.groups) add_ranking(analysis, result, table);
  return "\nEach group\n" + table.text();
}

std::string sample_sizes_section(const Analysis& analysis) {
  if (analysis.sample_sizes.empty()) return "";
  io::TextTable table({"group", "system", "run", "needed", "of the grid", "rounds", "decision"},
                      "llrrrrl");
  for (const SampledSetting& setting : analysis.sample_sizes) {
    table.add(
        {setting.group, setting.system, io::grouped(setting.drawn), io::grouped(setting.needed),
         io::percent(static_cast<double>(setting.needed) / static_cast<double>(setting.grid_size)),
         std::to_string(setting.rounds),
         setting.decision + (setting.reason.empty() ? "" : ": ") + setting.reason});
  }
  return fmt::format("\nSample sizes (Cochran's formula on {})\n{}", analysis.sampling_metric,
                     table.text());
}

std::string influence_section(const Analysis& analysis) {
  const Influences& all = analysis.influences;
  if (all.overall.size() < 2) return "";
  io::TextTable table({"group", "system", "parameters, the most influential first"}, "lll");
  const auto add = [&](const Influence& influence, const Weights* weights) {
    io::Strings names;
    for (const std::size_t i : influence.order) {
      names.push_back(analysis.parameters[i] +
                      (weights == nullptr ? "" : fmt::format(" {:.3f}", (*weights)[i])));
    }
    table.add({influence.group.empty() ? "all" : influence.group,
               influence.system.empty() ? "all" : influence.system, io::join(names)});
  };
  for (const GroupAnalysis& result : analysis.groups) {
    for (const Influence& setting : all.by_setting) {
      if (setting.group != result.group.name) continue;
      const auto& samples = result.group.samples;
      add(setting, &result.sensitivity[std::ranges::find(samples, setting.system, &Sample::system) -
                                       samples.begin()]);
    }
  }
  if (all.by_group.size() > 1 && all.by_system.size() > 1) {
    for (const Influence& merged : all.by_system) add(merged, nullptr);
    for (const Influence& merged : all.by_group) add(merged, nullptr);
  }
  if (all.by_setting.size() > 1) add({.order = all.overall}, nullptr);
  return "\nInfluence of the parameters (ReliefF, merged by the majoritarian compromise)\n" +
         table.text();
}

std::string costs_section(const Analysis& analysis) {
  if (analysis.costs.empty()) return "";
  if (analysis.costs.size() > most_cost_rows) {
    return "\nFor loading and memory, use --metric load_ms or --metric peak_memory_bytes.\n";
  }
  const bool has_mixes =
      std::ranges::any_of(analysis.costs, [](const Costs& costs) { return costs.values[5] > 0; });
  io::TextTable table({"scenario", "system", "load", "repository", "CPU", "peak memory",
                       "combined metric", has_mixes ? "mixes/h" : ""},
                      "llrrrrrr");
  for (const auto& [scenario, system, status, values] : analysis.costs) {
    table.add({scenario, system, status == "ok" ? io::duration(values[0]) : status,
               io::byte_size(values[1]), io::duration(values[2]), io::byte_size(values[3]),
               io::rounded(values[4]), has_mixes ? io::rounded(values[5]) : ""});
  }
  return "\nEach dataset\n" + table.text();
}

}  // namespace

std::string analysis_text(const Analysis& analysis) {
  const stats::KruskalWallis& test = analysis.overall.comparison.kruskal_wallis;
  io::TextTable overall = ranking_table();
  add_ranking(analysis, analysis.summary(), overall);
  return fmt::format(
      "{} ({} is better) of {} in {}.\n"
      "Equally right systems are tied (=) unless p < {} after the correction ({}). Intervals are "
      "at {:g} %.\n"
      "{}{}{}{}\nOverall (Kruskal-Wallis H = {}, p = {:.2g})\n{}\n{}\n",
      analysis.metric, analysis.higher_is_better ? "higher" : "lower",
      io::counted(analysis.overall.group.samples.size(), "system"),
      io::counted(analysis.groups.size(), "group"), analysis.options.alpha,
      stats::name_of(analysis.options.correction), 100 * (1 - analysis.options.alpha),
      sample_sizes_section(analysis), groups_section(analysis), influence_section(analysis),
      costs_section(analysis), io::rounded(test.h), test.p, overall.text(),
      io::join(conclusions_of(analysis), "\n"));
}

}  // namespace triplemill::jobs
