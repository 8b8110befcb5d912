// Which system is better and by how much: overall, in each group, and between versions.
#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

#include "io/text/display.hpp"
#include "jobs/analysis/placings.hpp"
#include "jobs/report/sections.hpp"

namespace triplemill::jobs {
namespace {

using Style = ReportTable::Style;

std::string correction_text(stats::Correction correction) {
  constexpr std::array<std::string_view, 4> texts{
      "after Holm's correction", "after Bonferroni's correction",
      "after multiplying by the number of systems", "without a correction"};
  return std::string(texts[static_cast<std::size_t>(correction)]);
}

std::vector<ReportTable::Column> placing_columns(const Subject& subject) {
  return {{"rank", Style::count},
          {"system"},
          {"median " + subject.metric.title(), Style::number},
          {"ratio", Style::number},
          {"ratio low", Style::number},
          {"ratio high", Style::number},
          {"p", Style::p_value},
          {"complete", Style::percent},
          {"sound", Style::percent},
          {"runs", Style::count},
          {"wrong", Style::count},
          {"failed", Style::count}};
}

std::vector<ReportTable::Cell> placing_cells(const Subject& subject, const GroupAnalysis& result,
                                             const Placing& placing) {
  const Sample& sample = result.group.samples[placing.sample];
  return {placing.rank,
          sample.system,
          result.comparison.medians[placing.sample] / subject.metric.divisor,
          placing.ratio.estimate,
          placing.ratio.low,
          placing.ratio.high,
          placing.adjusted_p,
          sample.completeness,
          sample.soundness,
          sample.runs,
          sample.wrong_runs,
          sample.failed_runs};
}

Mark ratio_mark(const std::string& group, const std::string& system, const stats::Interval& ratio) {
  return {group, system, ratio.estimate, io::missing, ratio.low, ratio.high};
}

std::string p_equation(double p) {
  const std::string text = p_value_text(p);
  return text.starts_with('<') ? "p < " + text.substr(1) : "p = " + text;
}

std::string method_text(const Subject& subject) {
  const Analysis& analysis = subject.analysis;
  const stats::KruskalWallis& test = analysis.overall.comparison.kruskal_wallis;
  return fmt::format(
      "{} Each pair of systems is tested with Wilcoxon's signed-rank test where scenarios pair up, "
      "and with his rank-sum test elsewhere; two are tied unless p < {} {}. {} Over all "
      "observations, Kruskal-Wallis gives H = {:.4g} and {}.",
      analysis.options.ignore_answers
          ? "Wrong answers are ranked like right ones, and failures last."
          : "Systems are ordered by their answers first: wrong ones rank after right ones, and "
            "failures last.",
      analysis.options.alpha, correction_text(analysis.options.correction),
      analysis.overall.group.is_averaged
          ? "Where a scenario was repeated, its mean without outliers is one observation."
          : "Each run is one observation.",
      test.h, p_equation(test.p));
}

Figure ranks_figure(const Subject& subject) {
  Figure figure{"ranks",
                Figure::Kind::matrix,
                fmt::format("Each system's rank in each {}; darker is better, and = marks a tie.{}",
                            subject.group_noun, subject.note_on_drawn_groups()),
                "rank",
                subject.group_noun,
                subject.systems};
  for (const GroupAnalysis& result : subject.drawn_groups()) {
    for (const Placing& placing : placings_of(result, subject.analysis.options)) {
      figure.marks.push_back(
          {.category = result.group.name,
           .series = result.group.samples[placing.sample].system,
           .value = 1 - static_cast<double>(placing.rank - 1) /
                            static_cast<double>(subject.systems.size() - 1),
           .text = fmt::format("{}{}", placing.is_tied ? "=" : "", placing.rank)});
    }
  }
  return figure;
}

Figure effects_figure(const Subject& subject) {
  Figure figure{
      "effects",
      Figure::Kind::ranges,
      fmt::format("Effect size: each system's median {} over that of the first in the {}, with its "
                  "{} interval. The first lies on the dashed line.{}{}",
                  subject.metric.name, subject.group_noun, subject.confidence(),
                  subject.analysis.options.ignore_answers
                      ? ""
                      : " Only systems that were always right there are compared.",
                  subject.note_on_drawn_groups()),
      "ratio to the first",
      subject.group_noun,
      subject.systems,
      {},
      1};
  for (const GroupAnalysis& result : subject.drawn_groups()) {
    const std::vector<Placing> placings = placings_of(result, subject.analysis.options);
    const auto has_ratio = [](const Placing& one) { return std::isfinite(one.ratio.estimate); };
    if (std::ranges::none_of(placings, has_ratio)) continue;
    const auto& [name, samples, has_pairs, is_averaged, kind] = result.group;
    figure.marks.push_back({name, samples[placings[0].sample].system, 1});
    for (const Placing& placing : placings) {
      if (has_ratio(placing))
        figure.marks.push_back(ratio_mark(name, samples[placing.sample].system, placing.ratio));
    }
  }
  return figure;
}

ReportTable groups_table(const Subject& subject) {
  ReportTable table{"ranking-by-group",
                    fmt::format("The ranking in each {}. Ratio and p are against its first system.",
                                subject.group_noun),
                    placing_columns(subject)};
  table.columns.insert(table.columns.begin(), {subject.group_noun});
  for (const GroupAnalysis& result : subject.analysis.groups) {
    for (const Placing& placing : placings_of(result, subject.analysis.options)) {
      auto& row = table.rows.emplace_back(placing_cells(subject, result, placing));
      row.insert(row.begin(), result.group.name);
    }
  }
  return table;
}

ReportTable pairs_table(const Subject& subject) {
  ReportTable table{
      "pairs",
      fmt::format("Every pair of systems: the ratio of A's median to B's over right answers with "
                  "its {} interval, and the p of each test. The adjusted p decides.",
                  subject.confidence()),
      {{subject.group_noun},
       {"A"},
       {"B"},
       {"ratio", Style::number},
       {"ratio low", Style::number},
       {"ratio high", Style::number},
       {"rank-sum p", Style::p_value},
       {"signed-rank p", Style::p_value},
       {"adjusted p", Style::p_value}}};
  const auto add = [&](const GroupAnalysis& result) {
    for (const Pair& pair : result.comparison.pairs) {
      const Sample& a = result.group.samples[pair.a];
      const Sample& b = result.group.samples[pair.b];
      // Their right answers may be to different queries.
      const bool is_unlike = &result == &subject.analysis.overall &&
                             !subject.analysis.options.ignore_answers &&
                             (a.is_flawed() || b.is_flawed());
      const auto [estimate, low, high] =
          is_unlike ? stats::Interval{io::missing, io::missing, io::missing} : pair.ratio;
      table.rows.push_back({result.group.name, a.system, b.system, estimate, low, high,
                            pair.rank_sum_p, pair.signed_rank_p.value_or(io::missing),
                            pair.adjusted_p});
    }
  };
  if (subject.analysis.groups.size() > 1) add(subject.analysis.overall);
  std::ranges::for_each(subject.analysis.groups, add);
  return table;
}

std::set<std::size_t> scenarios_of(const Sample& sample) {
  std::set<std::size_t> scenarios;
  for (const Observation& observation : sample.observations) scenarios.insert(observation.key[1]);
  return scenarios;
}

// Adds a row for each group that both have, and returns what they show in a sentence.
std::string compare_versions(const Subject& subject, const std::string& base,
                             const std::string& other, ReportTable& table, Figure& figure) {
  std::map<std::string, io::Strings> groups_by_verdict;
  std::size_t shared = 0;
  bool are_alike = true;
  for (const GroupAnalysis& result : subject.analysis.groups) {
    const std::vector<Sample>& samples = result.group.samples;
    const std::size_t was = std::ranges::find(samples, base, &Sample::system) - samples.begin();
    const std::size_t is = std::ranges::find(samples, other, &Sample::system) - samples.begin();
    if (was == samples.size() || is == samples.size()) continue;
    are_alike = are_alike && scenarios_of(samples[is]) == scenarios_of(samples[was]);
    const Pair& pair = result.comparison.pair(is, was);
    std::string verdict = "no difference shown";
    if (pair.adjusted_p < subject.analysis.options.alpha && pair.direction != 0)
      verdict = (pair.direction < 0) == (pair.a == is) ? "better" : "worse";
    // As in the ranking, a flaw is a fact and needs no test.
    if (!subject.analysis.options.ignore_answers &&
        samples[is].is_flawed() != samples[was].is_flawed())
      verdict = samples[is].is_flawed() ? "worse" : "better";
    groups_by_verdict[verdict].push_back(result.group.name);
    const stats::Interval ratio = result.comparison.ratio(is, was);
    table.rows.push_back({result.group.name, other, base, ratio.estimate, ratio.low, ratio.high,
                          pair.adjusted_p, verdict});
    if (++shared <= subject.drawn_groups().size() && std::isfinite(ratio.estimate))
      figure.marks.push_back(ratio_mark(result.group.name, other, ratio));
  }
  if (shared == 0) return fmt::format("{} and {} share no {}.", other, base, subject.group_noun);
  const auto part = [&](const std::string& verdict) {
    const io::Strings& groups = groups_by_verdict[verdict];
    if (groups.empty()) return verdict + " in none";
    return fmt::format("{} in {} ({})", verdict, groups.size(), listed(groups));
  };
  return fmt::format(
      "Of {}, {} is {} and {}, against {}.{}", subject.counted_groups(shared), other,
      part("better"), part("worse"), base,
      are_alike ? "" : " They ran different scenarios, which may explain their ratios.");
}

}  // namespace

io::Strings headlines_of(const Subject& subject) {
  const GroupAnalysis& summary = subject.analysis.summary();
  const std::vector<Placing> placings = placings_of(summary, subject.analysis.options);
  io::Strings completeness;
  for (const Placing& placing : placings) {
    const Sample& sample = summary.group.samples[placing.sample];
    if (!std::isnan(sample.completeness))
      completeness.push_back(
          fmt::format("{} for {}", io::percent(sample.completeness), sample.system));
  }
  io::Strings sentences = conclusions_of(
      subject.analysis, {subject.criterion, subject.metric.name, subject.groups_noun});
  auto next = sentences.begin() + 1;
  if (placings.size() > 1 && !placings[0].is_tied && std::isfinite(placings[1].ratio.low)) {
    const auto [estimate, low, high] = placings[1].ratio;
    next = 1 + sentences.insert(
                   next, fmt::format(
                             "Next is {}, with {} times its median {} ({} interval {} to {}, {}).",
                             subject.systems[1], io::rounded(estimate), subject.metric.name,
                             subject.confidence(), io::rounded(low), io::rounded(high),
                             p_equation(placings[1].adjusted_p)));
  }
  const auto is_incomplete = [](const Sample& sample) { return sample.completeness < 1; };
  if (std::ranges::any_of(summary.group.samples, is_incomplete))
    sentences.insert(next, fmt::format("Mean completeness is {}.", listed(completeness)));
  return sentences;
}

ReportTable overall_table(const Subject& subject) {
  const GroupAnalysis& summary = subject.analysis.summary();
  ReportTable table{
      "ranking",
      fmt::format("The ranking over {} by {}, where {} is better.",
                  subject.counted_groups(subject.analysis.groups.size()), subject.criterion,
                  subject.analysis.higher_is_better ? "higher" : "lower"),
      placing_columns(subject)};
  std::size_t ratios = 0;
  for (const Placing& placing : placings_of(summary, subject.analysis.options)) {
    table.rows.push_back(placing_cells(subject, summary, placing));
    if (std::isfinite(placing.ratio.estimate)) ++ratios;
  }
  if (table.rows.size() == 1) return table;
  table.caption += " Equal ranks are ties, and p is that of the difference from the first system.";
  if (ratios == 0) return table;
  table.caption += fmt::format(
      " The ratio is of the medians, with its {} interval{}.", subject.confidence(),
      ratios + 1 < table.rows.size() ? "; a system that was wrong or failed has none" : "");
  return table;
}

Section ranking_section(const Subject& subject) {
  Section section{"ranking", "Ranking"};
  if (subject.systems.size() < 2) return section;
  const bool has_groups = subject.analysis.groups.size() > 1;
  section.say(method_text(subject));
  if (has_groups) section.add(ranks_figure(subject));
  section.add(effects_figure(subject));
  if (has_groups) section.add(groups_table(subject));
  section.add(pairs_table(subject));
  return section;
}

Section versions_section(const Subject& subject, const std::vector<Namesakes>& namesakes,
                         io::Strings& conclusions) {
  Figure figure{"versions",
                Figure::Kind::ranges,
                fmt::format("Each version's median {} over that of the system's first version, for "
                            "right answers, with its {} interval. {} 1 is better.{}",
                            subject.metric.name, subject.confidence(),
                            subject.analysis.higher_is_better ? "Above" : "Below",
                            subject.note_on_drawn_groups()),
                "ratio to the first version",
                subject.group_noun,
                subject.systems,
                {},
                1};
  ReportTable table{"versions",
                    "Each version against the system's first. It is better or worse where only one "
                    "of them was always right, or else where the test says so.",
                    {{subject.group_noun},
                     {"version"},
                     {"against"},
                     {"ratio", Style::number},
                     {"ratio low", Style::number},
                     {"ratio high", Style::number},
                     {"p", Style::p_value},
                     {"verdict"}}};
  for (const auto& [system, names] : namesakes) {
    for (std::size_t i = 1; i < names.size(); ++i)
      conclusions.push_back(compare_versions(subject, names[0], names[i], table, figure));
  }
  Section section{"versions", "Versions compared"};
  section.add(std::move(figure));
  section.add(std::move(table));
  return section;
}

}  // namespace triplemill::jobs
