// Which system is better and by how much: in each group, and between versions.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <set>

#include "io/text/display.hpp"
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

Mark ratio_mark(const std::string& group, const std::string& system, const stats::Interval& ratio) {
  return {group, system, ratio.estimate, io::missing, ratio.low, ratio.high};
}

std::string tests_text(const Analysis& analysis) {
  if (analysis.method.repeats != Repeats::separate) {
    return fmt::format(
        "An instance is one start of a system on one dataset, and each is one observation. Systems "
        "are compared within each query and dataset, and the results are then combined. Wilcoxon's "
        "signed-rank test decides where there are enough datasets, his rank-sum test where one "
        "dataset has enough instances, and a t interval where they are fewer. Two systems are tied "
        "unless p < {} {}, and the intervals are widened to match. A single instance allows no "
        "test: two systems are then parted if their runs differ and their ratio is beyond {}, "
        "which "
        "is only indicative.",
        analysis.options.alpha, correction_text(analysis.options.correction),
        single_instance_margin);
  }
  const Comparison& all = analysis.overall.comparison;
  return fmt::format(
      "Each run is one observation. Each pair of systems is tested with Wilcoxon's signed-rank "
      "test "
      "where runs pair up, and with his rank-sum test elsewhere; two are tied unless p < {} {}. "
      "Over "
      "all observations, Kruskal-Wallis gives H = {:.4g}, with a p of {}.",
      analysis.options.alpha, correction_text(analysis.options.correction), all.kruskal_wallis_h,
      p_value_text(all.kruskal_wallis_p));
}

std::string method_text(const Analysis& analysis) {
  return (analysis.method.counts_answers()
              ? "Systems are ordered by their answers first: wrong ones rank after right ones, and "
                "failures last. "
              : "Systems are ordered by the metric alone, and not by their answers first. ") +
         tests_text(analysis);
}

Figure ranks_figure(const Subject& subject) {
  Figure figure{"ranks",
                Figure::Kind::matrix,
                fmt::format("Each system's rank in each {}; darker is better, and = marks a tie.{}",
                            subject.group_noun, subject.note_on_drawn_groups()),
                "rank",
                subject.group_noun,
                subject.systems};
  for (const GroupComparison& result : subject.drawn_groups()) {
    for (const Placing& placing : placings_of(result.comparison)) {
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
  Figure figure{"effects",          Figure::Kind::ranges, "", "ratio to the first",
                subject.group_noun, subject.systems,      {}, 1};
  for (const GroupComparison& result : subject.drawn_groups()) {
    const std::vector<Placing> placings = placings_of(result.comparison);
    const auto has_ratio = [](const Placing& one) {
      return std::isfinite(one.against_first.answered.ratio.estimate);
    };
    if (std::ranges::none_of(placings, has_ratio)) continue;
    for (const Placing& placing : placings) {
      const bool is_first = &placing == placings.data();
      if (!is_first && !has_ratio(placing)) continue;
      const Sample& sample = result.group.samples[placing.sample];
      figure.marks.push_back(
          ratio_mark(result.group.name, sample.system, placing.against_first.answered.ratio));
      if (is_first) figure.marks.back().value = 1;
      figure.marks.back().is_wrong = sample.wrong_runs > 0;
    }
  }
  figure.caption = fmt::format(
      "Effect size: each system's {} over that of the first in the {}, with its {} interval where "
      "there was a test. The first lies on the dashed line.{}{}",
      subject.metric.name, subject.group_noun, subject.confidence(),
      std::ranges::any_of(figure.marks, &Mark::is_wrong) ? " A hollow symbol marks wrong answers."
                                                         : "",
      subject.note_on_drawn_groups());
  return figure;
}

ReportTable groups_table(const Subject& subject) {
  ReportTable table{"ranking-by-group",
                    fmt::format("The ranking in each {}. Ratio and p are against its first system.",
                                subject.group_noun),
                    placing_columns(subject)};
  table.columns.insert(table.columns.begin(), {subject.group_noun});
  for (const GroupComparison& result : subject.analysis.groups) {
    for (const Placing& placing : placings_of(result.comparison)) {
      auto& row = table.rows.emplace_back(placing_cells(subject, result, placing));
      row.insert(row.begin(), result.group.name);
    }
  }
  return table;
}

ReportTable pairs_table(const Subject& subject) {
  ReportTable table{
      "pairs",
      fmt::format(
          "Every pair of systems: the geometric mean of A's {} over B's where both "
          "answered, and what decides between them in the ranking. Where there was a test of "
          "that ratio, its {} interval and its p follow.",
          subject.metric.name, subject.confidence()),
      {{subject.group_noun},
       {"A"},
       {"B"},
       {"ratio", Style::number},
       {"ratio low", Style::number},
       {"ratio high", Style::number},
       {"rank-sum p", Style::p_value},
       {"signed-rank p", Style::p_value},
       {"adjusted p", Style::p_value},
       {"decided by", Style::text, true}}};
  const auto add = [&](const GroupComparison& result) {
    for (const Pair& pair : result.comparison.pairs) {
      const auto [estimate, low, high] = pair.answered.ratio;
      const auto if_tested = [&](double p) {
        return is_test(pair.answered.basis) ? p : io::missing;
      };
      table.rows.push_back({result.group.name, result.group.samples[pair.a].system,
                            result.group.samples[pair.b].system, estimate, low, high,
                            if_tested(pair.rank_sum_p), if_tested(pair.signed_rank_p),
                            pair.answered.adjusted_p, basis_text(pair.decided_by)});
    }
  };
  if (subject.analysis.groups.size() > 1) add(subject.analysis.overall);
  std::ranges::for_each(subject.analysis.groups, add);
  return table;
}

std::set<std::size_t> scenarios_of(const Sample& sample) {
  std::set<std::size_t> scenarios;
  for (const Observation& observation : sample.observations) scenarios.insert(observation.scenario);
  return scenarios;
}

// Adds a row for each group that both have, and returns what they show in a sentence.
std::string compare_versions(const Subject& subject, const std::string& base,
                             const std::string& other, ReportTable& table, Figure& figure) {
  std::map<std::string, io::Strings> groups_by_verdict;
  std::size_t shared = 0;
  bool are_alike = true;
  for (const GroupComparison& result : subject.analysis.groups) {
    const std::vector<Sample>& samples = result.group.samples;
    const std::size_t was = std::ranges::find(samples, base, &Sample::system) - samples.begin();
    const std::size_t is = std::ranges::find(samples, other, &Sample::system) - samples.begin();
    if (was == samples.size() || is == samples.size()) continue;
    are_alike = are_alike && scenarios_of(samples[is]) == scenarios_of(samples[was]);
    const Pair pair = result.comparison.pair(is, was);
    const std::string verdict = pair.winner == 0  ? "no difference shown"
                                : pair.winner < 0 ? "better"
                                                  : "worse";
    groups_by_verdict[verdict].push_back(result.group.name);
    const stats::Interval& ratio = pair.answered.ratio;
    table.rows.push_back({result.group.name, other, base, ratio.estimate, ratio.low, ratio.high,
                          pair.deciding_p(), verdict, basis_text(pair.decided_by)});
    if (++shared <= subject.drawn_groups().size() && std::isfinite(ratio.estimate))
      figure.marks.push_back(ratio_mark(result.group.name, other, ratio));
  }
  if (shared == 0) return fmt::format("{} and {} share no {}.", other, base, subject.group_noun);
  const auto part = [&](const std::string& verdict) {
    const io::Strings& groups = groups_by_verdict[verdict];
    if (groups.empty()) return verdict + " in none";
    return fmt::format("{} in {} ({})", verdict, groups.size(), listed(groups));
  };
  return fmt::format("Of {}, {} is {} and {}, against {}.{}", subject.counted_groups(shared), other,
                     part("better"), part("worse"), base,
                     are_alike ? "" : " They ran different scenarios.");
}

}  // namespace

std::vector<ReportTable::Column> placing_columns(const Subject& subject) {
  return {{"rank", Style::count},
          {"system"},
          {"median " + subject.metric.title(), Style::number},
          {subject.analysis.method.is_log ? "geometric mean" : "mean", Style::number},
          {"ratio", Style::number},
          {"ratio low", Style::number},
          {"ratio high", Style::number},
          {"decided by", Style::text, true},
          {"p", Style::p_value},
          {"complete", Style::percent},
          {"sound", Style::percent},
          {"runs", Style::count},
          {"wrong", Style::count},
          {"failed", Style::count},
          {"disturbed", Style::count}};
}

std::vector<ReportTable::Cell> placing_cells(const Subject& subject, const GroupComparison& result,
                                             const Placing& placing) {
  const Sample& sample = result.group.samples[placing.sample];
  const SystemSummary& summary = result.comparison.summaries[placing.sample];
  const Pair& pair = placing.against_first;
  return {placing.rank, sample.system, summary.median / subject.metric.divisor,
          summary.mean / subject.metric.divisor, pair.answered.ratio.estimate,
          pair.answered.ratio.low, pair.answered.ratio.high, basis_text(pair.decided_by),
          pair.deciding_p(), sample.completeness, sample.soundness, sample.runs, sample.wrong_runs,
          sample.failed_runs,
          // A column without a number is not shown.
          sample.disturbed_runs > 0 ? static_cast<double>(sample.disturbed_runs) : io::missing};
}

Section ranking_section(const Subject& subject) {
  Section section{"ranking", "Ranking"};
  if (subject.systems.size() < 2) return section;
  const bool has_groups = subject.analysis.groups.size() > 1;
  section.say(method_text(subject.analysis));
  if (has_groups) section.add(ranks_figure(subject));
  section.add(effects_figure(subject));
  if (has_groups) section.add(groups_table(subject));
  section.add(pairs_table(subject));
  return section;
}

Section versions_section(const Subject& subject, io::Strings& conclusions) {
  Figure figure{
      "versions",
      Figure::Kind::ranges,
      fmt::format("Each version's {} over that of the system's first version, with its {} "
                  "interval where there was a test. {} 1 is better.{}",
                  subject.metric.name, subject.confidence(),
                  subject.analysis.method.higher_is_better ? "Above" : "Below",
                  subject.note_on_drawn_groups()),
      "ratio to the first version",
      subject.group_noun,
      subject.systems,
      {},
      1};
  ReportTable table{"versions",
                    "Each version against the system's first. As in the ranking, answers decide "
                    "before the metric does.",
                    {{subject.group_noun},
                     {"version"},
                     {"against"},
                     {"ratio", Style::number},
                     {"ratio low", Style::number},
                     {"ratio high", Style::number},
                     {"p", Style::p_value},
                     {"verdict"},
                     {"decided by", Style::text, true}}};
  for (const auto& [system, names] : subject.analysis.namesakes) {
    for (std::size_t i = 1; i < names.size(); ++i)
      conclusions.push_back(compare_versions(subject, names[0], names[i], table, figure));
  }
  Section section{"versions", "Versions compared"};
  section.add(std::move(figure));
  section.add(std::move(table));
  return section;
}

}  // namespace triplemill::jobs
