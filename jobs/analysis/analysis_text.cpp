// The analysis for a terminal. It ends with what matters most, which is what stays on the screen.
#include <fmt/format.h>

#include <cmath>

#include "io/text/display.hpp"
#include "jobs/analysis/conclusions.hpp"
#include "jobs/analysis/dataset_table.hpp"
#include "jobs/analysis/placings.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_cost_rows = 60;
constexpr std::size_t most_phase_rows = 500;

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
  if (sample.disturbed_runs > 0)
    parts.push_back(fmt::format("{} disturbed", sample.disturbed_runs));
  return parts.empty() ? "" : fmt::format("{} of {}", io::join(parts), sample.runs);
}

std::string marked(const std::string& system, bool includes_loading) {
  return includes_loading ? system + std::string(loading_mark) : system;
}

// Each table explains its own marks, since people copy one table at a time.
std::string loading_footnote(const std::string& table, bool has_marks) {
  return has_marks
             ? fmt::format("{}{} Its query time includes loading the data.\n", table, loading_mark)
             : table;
}

std::string with_footnote(const Analysis& analysis, const io::TextTable& table) {
  return loading_footnote(table.text(),
                          std::ranges::any_of(analysis.systems, [&](const SystemFacts& system) {
                            return analysis.includes_loading(system.name);
                          }));
}

std::string rank_text(const Placing& placing) {
  return fmt::format("{}{}", placing.is_tied ? "=" : "", placing.rank);
}

std::string mean_heading(const Analysis& analysis) {
  return analysis.method.is_log ? "geo. mean" : "mean";
}

// A median over datasets of different sizes says little more than which one lies in the middle.
bool has_one_dataset(const Analysis& analysis) {
  return analysis.scenarios.size() == 1 || analysis.method.repeats == Repeats::separate;
}

io::TextTable ranking_table(const Analysis& analysis) {
  return {{"group", "rank", "system", has_one_dataset(analysis) ? "median" : "",
           mean_heading(analysis), "against first", "complete", "sound", "decided by", "p", "runs"},
          "lrlrrlrrlrl"};
}

void add_ranking(const Analysis& analysis, const GroupComparison& result, io::TextTable& table) {
  for (const Placing& placing : placings_of(result.comparison)) {
    const Sample& sample = result.group.samples[placing.sample];
    const SystemSummary& summary = result.comparison.summaries[placing.sample];
    const Pair& pair = placing.against_first;
    table.add({placing.sample == result.comparison.ranking[0][0] ? result.group.name : "",
               rank_text(placing), marked(sample.system, analysis.includes_loading(sample.system)),
               has_one_dataset(analysis) ? value_text(analysis, summary.median) : "",
               value_text(analysis, summary.mean), ratio_text(pair.answered.ratio),
               io::percent(sample.completeness), io::percent(sample.soundness),
               basis_text(pair.decided_by),
               std::isnan(pair.deciding_p()) ? "" : p_value_text(pair.deciding_p()),
               flaws_text(sample)});
  }
}

std::string groups_section(const Analysis& analysis) {
  if (analysis.groups.size() == 1) return "";
  io::TextTable table = ranking_table(analysis);
  for (const GroupComparison& result : analysis.groups) add_ranking(analysis, result, table);
  return "\nEach group\n" + with_footnote(analysis, table);
}

std::string datasets_section(const Analysis& analysis) {
  const auto [across, columns, rows, mix_rows] = dataset_table(analysis);
  if (rows.empty() || (columns.size() == 1 && across != "growth")) return "";
  io::Strings headings{"group", "system"};
  io::Strings sizes{"triples", ""};
  for (const auto& [name, lines] : columns) {
    headings.push_back(name);
    sizes.push_back(std::isnan(lines) ? "" : io::grouped(std::llround(lines)));
  }
  io::TextTable table(headings, "ll" + std::string(columns.size(), 'r'));
  if (!sizes.back().empty()) table.add(sizes);
  for (const auto* part : {&rows, &mix_rows}) {
    for (const DatasetTable::Row& row : *part) {
      const bool is_first = &row == part->data() || (&row - 1)->group != row.group;
      io::Strings cells{is_first ? row.group : "", marked(row.system, row.includes_loading)};
      for (const DatasetTable::Entry& entry : row.entries) {
        const std::string value =
            part == &rows ? value_text(analysis, entry.value) : io::rounded(entry.value);
        const std::string flaws = entry.flaws();
        cells.push_back(flaws.empty()             ? value
                        : std::isnan(entry.value) ? flaws
                                                  : fmt::format("{} ({})", value, flaws));
      }
      table.add(cells);
    }
  }
  return fmt::format("\n{} by {} ({} of the instances)\n{}", analysis.metric, across,
                     analysis.method.is_log ? "geometric mean" : "mean",
                     with_footnote(analysis, table));
}

std::string phases_section(const Analysis& analysis) {
  if (analysis.phases.empty()) return "";
  if (analysis.phases.size() > most_phase_rows) return "\nFor the phases, use --json.\n";
  const io::Strings datasets = short_scenario_names(analysis);
  io::TextTable table({"query", "system", "dataset", "time", "rewrite", "unfold", "execute",
                       "weight", "rewritten", "unfolded", "rows"},
                      "lllrrrrrrrr");
  for (const PhaseMeans& means : analysis.phases) {
    const bool is_first = &means == analysis.phases.data() || (&means - 1)->query != means.query;
    io::Strings cells{is_first ? means.query : "", analysis.systems[means.system].name,
                      datasets[means.scenario]};
    for (const char* name : {"time_ms", "rewrite_ms", "unfold_ms", "execute_ms"})
      cells.push_back(io::duration(means.of(name)));
    cells.push_back(io::percent(means.of("rewrite_unfold_weight")));
    for (const char* name : {"rewritten_size", "unfolded_size", "rows"})
      cells.push_back(io::rounded(means.of(name)));
    table.add(cells);
  }
  return "\nPhases (means of the runs that succeeded; the weight is rewriting and unfolding as a "
         "share of the time)\n" +
         table.text();
}

std::string speed_section(const Analysis& analysis) {
  if (!analysis.method.is_time) return "";
  const GroupComparison& all = analysis.overall;
  io::TextTable table(
      {"rank", "system", "geo. mean, failures at 2x", "at 10x", "under 1 s", "under 5 s", "failed"},
      "rlrrrrr");
  for (const Placing& placing : placings_of(all.comparison, all.comparison.speed_ranking)) {
    const std::string& system = all.group.samples[placing.sample].system;
    const SystemSummary& summary = all.comparison.summaries[placing.sample];
    table.add({rank_text(placing), marked(system, analysis.includes_loading(system)),
               value_text(analysis, summary.penalized[0]),
               value_text(analysis, summary.penalized[1]), io::percent(summary.quick_share[0]),
               io::percent(summary.quick_share[1]), io::percent(summary.failed_share)});
  }
  return "\nSpeed alone (wrong answers count like right ones, and failures at the time limit or a "
         "multiple)\n" +
         with_footnote(analysis, table);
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
  if (all.varying.size() < 2) return "";
  io::TextTable table(
      {"group", "system", "parameters that stand out from chance, the most influential first"},
      "lll");
  const auto add = [&](const Influence& influence) {
    io::Strings names;
    for (const std::size_t i : influence.order) {
      names.push_back(
          analysis.parameters[i] +
          (influence.weights.empty() ? "" : fmt::format(" {:.3f}", influence.weights[i])));
    }
    table.add({influence.group.empty() ? "all" : influence.group,
               influence.system.empty()
                   ? "all"
                   : marked(influence.system, analysis.includes_loading(influence.system)),
               names.empty() ? "none" : io::join(names)});
  };
  std::ranges::for_each(all.by_setting, add);
  if (all.by_group.size() > 1 && all.by_system.size() > 1) {
    std::ranges::for_each(all.by_system, add);
    std::ranges::for_each(all.by_group, add);
  }
  if (all.by_setting.size() > 1) add({.order = all.overall});
  return "\nInfluence of the parameters (ReliefF, merged by the majoritarian compromise)\n" +
         with_footnote(analysis, table);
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
  bool has_means = false;
  for (const auto& [scenario, system, status, values, loads, disturbed_loads] : analysis.costs) {
    has_means = has_means || loads > 1;
    table.add({scenario, marked(system, io::find_named(analysis.systems, system)->includes_loading),
               (is_success(status) ? io::duration(values[0]) : status) +
                   (disturbed_loads > 0 ? " (disturbed)" : ""),
               io::byte_size(values[1]), io::duration(values[2]), io::byte_size(values[3]),
               io::rounded(values[4]), has_mixes ? io::rounded(values[5]) : ""});
  }
  return fmt::format(
      "\nEach dataset{}\n{}", has_means ? " (means of the instances)" : "",
      loading_footnote(table.text(),
                       std::ranges::any_of(analysis.systems, &SystemFacts::includes_loading)));
}

std::string throughput_section(const Analysis& analysis) {
  io::TextTable table(
      {"scenario", "system", "queries/s", "median", "95 %", "99 %", "failed", "wrong"}, "llrrrrrr");
  std::size_t rows = 0;
  for (const Costs& costs : analysis.costs) {
    const double* values = &costs.values[common_costs];
    if (std::isnan(values[0])) continue;
    ++rows;
    table.add({costs.scenario, costs.system, io::rounded(values[0]), io::duration(values[1]),
               io::duration(values[2]), io::duration(values[3]), io::rounded(values[4]),
               io::rounded(values[5])});
  }
  if (rows > most_cost_rows) return "\nFor throughput, use --metric queries_per_s.\n";
  return rows == 0 ? ""
                   : "\nThroughput and latency (means of the instances; a failure counts as the "
                     "time limit)\n" +
                         table.text();
}

std::string overall_heading(const Analysis& analysis) {
  const Comparison& all = analysis.overall.comparison;
  if (analysis.method.repeats == Repeats::separate) {
    return fmt::format("Overall (Kruskal-Wallis H = {}, p = {:.2g})",
                       io::rounded(all.kruskal_wallis_h), all.kruskal_wallis_p);
  }
  return all.leaves_out_answers ? "Overall (means of what every system answered)" : "Overall";
}

std::string rule_without_test(const Analysis& analysis) {
  const auto has_untested = [](const GroupComparison& result) {
    return std::ranges::any_of(result.comparison.pairs, [](const Pair& pair) {
      return pair.decided_by == Basis::margin || pair.decided_by == Basis::exact;
    });
  };
  if (!has_untested(analysis.overall) && std::ranges::none_of(analysis.groups, has_untested))
    return "";
  if (analysis.method.is_exact) return "With a single instance, any difference parts them.\n";
  return fmt::format("With a single instance, a ratio beyond {} parts them.\n",
                     single_instance_margin);
}

}  // namespace

std::string analysis_text(const Analysis& analysis) {
  io::TextTable overall = ranking_table(analysis);
  add_ranking(analysis, analysis.summary(), overall);
  return fmt::format(
      "{} ({} is better) of {} in {}.\n"
      "Each {} is one observation. Equally right systems are tied (=) unless p < {} after the "
      "correction ({}).\n{}Ratios are geometric means over what both systems answered. Their {:g} "
      "% "
      "intervals have the same correction.\n"
      "{}{}{}{}{}{}{}{}\n{}\n{}\n{}\n",
      analysis.metric, analysis.method.higher_is_better ? "higher" : "lower",
      io::counted(analysis.overall.group.samples.size(), "system"),
      io::counted(analysis.groups.size(), "group"),
      analysis.method.repeats == Repeats::separate ? "run" : "instance", analysis.options.alpha,
      stats::name_of(analysis.options.correction), rule_without_test(analysis),
      100 * (1 - analysis.options.alpha), sample_sizes_section(analysis), groups_section(analysis),
      datasets_section(analysis), phases_section(analysis), influence_section(analysis),
      costs_section(analysis), throughput_section(analysis),
      speed_section(analysis) + node_scaling_text(analysis.node_scalings),
      overall_heading(analysis), with_footnote(analysis, overall),
      io::join(conclusions_of(analysis, {analysis.metric}).all(), "\n"));
}

}  // namespace triplemill::jobs
