#include "jobs/analysis/conclusions.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "io/text/display.hpp"
#include "jobs/analysis/caveats.hpp"

namespace triplemill::jobs {
namespace {

// Among many datasets, a few pass the margin by chance. So wins without a test count only on at
// least one dataset in this many. Tests are corrected for the number of datasets.
constexpr std::size_t datasets_per_untested_win = 12;

/// By sample: the datasets on which it is alone in first place by the metric.
using DatasetWinners = std::map<std::size_t, std::vector<const ScenarioComparison*>>;

Pair leading_pair(const ScenarioComparison* dataset) {
  const stats::Tiers& tiers = dataset->comparison.speed_ranking;
  return dataset->comparison.pair(tiers[0][0], tiers[1][0]);
}

bool is_won_by_margin(const ScenarioComparison* dataset) {
  return leading_pair(dataset).speed.basis == Basis::margin;
}

// Empty unless the winner changes from one dataset to another.
DatasetWinners changing_winners(const GroupComparison& result) {
  DatasetWinners winners;
  for (const ScenarioComparison& dataset : result.by_scenario) {
    const stats::Tiers& ranking = dataset.comparison.speed_ranking;
    if (dataset.members.size() == result.group.samples.size() && ranking.size() > 1 &&
        ranking[0].size() == 1)
      winners[dataset.members[ranking[0][0]]].push_back(&dataset);
  }
  std::erase_if(winners, [&](const auto& winner) {
    return winner.second.size() * datasets_per_untested_win < result.by_scenario.size() &&
           std::ranges::all_of(winner.second, is_won_by_margin);
  });
  if (winners.size() < 2) winners.clear();
  return winners;
}

class Writer {
 public:
  Writer(const Analysis& analysis, const Wording& wording)
      : analysis_(analysis), wording_(wording) {}

  Conclusions write() {
    if (samples_.size() == 1) {
      if (analysis_.node_scalings.empty()) say("There is only one system, so nothing to compare.");
    } else {
      add_ranking();
      add_what_decided();
      if (method_.repeats != Repeats::separate) {
        // Where the winner changes with the dataset, a tie overall does not mean that they are
        // alike.
        if (comparison_.speed_ranking.size() > 1 || changing_winners(overall_).empty()) add_speed();
        add_dataset_winners();
      }
      add_last();
      add_group_winners();
    }
    for (std::string& sentence : node_scaling_conclusions(analysis_.node_scalings))
      say(std::move(sentence));
    add_caveats(analysis_, wording_, described_, out_);
    add_influence();
    return std::move(out_);
  }

 private:
  void say(std::string sentence) { out_.result.push_back(std::move(sentence)); }

  [[nodiscard]] std::string name(std::size_t sample) const {
    return io::excerpt(samples_[sample].system);
  }

  static std::string names(const GroupComparison& result, const std::vector<std::size_t>& tier) {
    io::Strings all;
    for (const std::size_t index : tier) all.push_back(result.group.samples[index].system);
    return listed(all);
  }

  /// By the system's name: the groups in which it is alone in first place.
  [[nodiscard]] std::map<std::string, io::Strings> group_winners(
      stats::Tiers Comparison::*ranking) const {
    std::map<std::string, io::Strings> won;
    for (const GroupComparison& result : analysis_.groups) {
      const stats::Tiers& tiers = result.comparison.*ranking;
      if (analysis_.groups.size() > 1 && tiers.size() > 1 && tiers[0].size() == 1)
        won[names(result, tiers[0])].push_back(result.group.name);
    }
    return won;
  }

  void add_ranking() {
    const std::vector<std::size_t>& top = comparison_.ranking[0];
    const std::string first = names(overall_, top);
    const auto is_scored = [](const Sample& sample) { return sample.completeness > 0; };
    if (analysis_.doubted_groups.contains(by_witness) && method_.counts_answers() &&
        std::ranges::none_of(samples_, is_scored)) {
      return say(
          fmt::format("These results name no best system, since the right answers were not known. "
                      "Systems are listed by failures and {} alone.",
                      wording_.metric));
    }
    if (top.size() == 1) {
      const bool is_by_gaps =
          comparison_.pair(top[0], comparison_.ranking[1][0]).decided_by == Basis::missing_groups;
      return say(is_by_gaps ? fmt::format("{} ranks first, because it has results in the most {}.",
                                          first, wording_.groups)
                            : fmt::format("{} ranks first by {}.", first,
                                          ranking_criterion(analysis_, wording_.metric)));
    }
    const bool has_winners =
        !changing_winners(overall_).empty() || !group_winners(&Comparison::ranking).empty();
    if (has_winners) return say(fmt::format("{} share the first rank overall.", first));
    const Basis basis = comparison_.pair(top[0], top[1]).answered.basis;
    const bool may_differ = (is_test(basis) || basis == Basis::margin) && !method_.is_exact;
    // The signed-rank test has one observation for each dataset, however many instances it had.
    const std::string advice = fmt::format("; more {} may show one",
                                           basis == Basis::signed_rank ? "datasets" : "instances");
    say(fmt::format("No difference is shown between {}, which share the first rank{}.", first,
                    may_differ ? advice : ""));
  }

  // The counts of flawed runs can be equal, or even favour the second, so they would not explain
  // it.
  [[nodiscard]] std::string lesser_flaws(std::size_t first, std::size_t second) const {
    io::Strings figures;
    for (const auto& [word, score] :
         {std::pair("complete", &Tally::completeness), std::pair("sound", &Tally::soundness)}) {
      const std::string own = io::percent(samples_[first].*score);
      const std::string other = io::percent(samples_[second].*score);
      if (samples_[first].*score > samples_[second].*score && own != other)
        figures.push_back(fmt::format("{} {} against {}", own, word, other));
    }
    return fmt::format("{0} and {1} both have flaws, but those of {0} are smaller{2}", name(first),
                       name(second), figures.empty() ? "" : " (" + io::join(figures) + ')');
  }

  void add_what_decided() {
    const stats::Tiers& ranking = comparison_.ranking;
    const std::size_t first = ranking[0][0];
    const std::size_t second = ranking[0].size() > 1 ? ranking[0][1] : ranking[1][0];
    if (comparison_.pair(first, second).decided_by == Basis::answers &&
        samples_[second].is_flawed()) {
      if (!samples_[first].is_flawed()) described_ = &samples_[second];
      say(fmt::format(
          "Answers decide that{}: {}.", method_.is_exact ? "" : ", not " + wording_.metric,
          described_ != nullptr ? flaws_of(analysis_, *described_) : lesser_flaws(first, second)));
    } else if (method_.counts_answers() && samples_[first].wrong_runs > 0 &&
               samples_[first].completeness < 1 &&
               std::abs(samples_[first].completeness - samples_[second].completeness) < 1e-9) {
      say(fmt::format("{} and {} are equally incomplete, with {} of the right answers.",
                      name(first), name(second), io::percent(samples_[first].completeness)));
    }
  }

  /// "A is 2.00 times as fast as B", from a verdict in which A measured the better.
  [[nodiscard]] std::string ratio_clause(std::size_t better, std::size_t worse,
                                         const Verdict& verdict) const {
    const std::string factor = io::rounded(factors_of(verdict).estimate);
    if (method_.is_time)
      return fmt::format("{} is {} times as fast as {}", name(better), factor, name(worse));
    if (!method_.higher_is_better) std::swap(better, worse);
    return fmt::format("{} has {} times the {} of {}", name(better), factor, wording_.metric,
                       name(worse));
  }

  [[nodiscard]] stats::Interval factors_of(const Verdict& verdict) const {
    return method_.higher_is_better ? verdict.ratio : verdict.reversed().ratio;
  }

  [[nodiscard]] std::string interval_text(const Verdict& verdict) const {
    const auto [estimate, low, high] = factors_of(verdict);
    return fmt::format("{:g} % interval {} to {}", 100 * (1 - method_.alpha), io::rounded(low),
                       io::rounded(high));
  }

  [[nodiscard]] std::string speed_sentence(std::size_t a, std::size_t b) const {
    if ((comparison_.pair(a, b).answered.difference > 0) != method_.higher_is_better)
      std::swap(a, b);
    const Pair pair = comparison_.pair(a, b);
    const Verdict& verdict = pair.answered;
    const bool has_parts = analysis_.groups.size() > 1 || analysis_.scenarios.size() > 1;
    const std::string scope = pair.has_failures ? " where both answer"
                              : has_parts       ? " overall"
                                                : "";
    if (!method_.is_log) {
      if (verdict.winner == 0) return "";
      return fmt::format("{} has a better {} than {}{}.", name(a), wording_.metric, name(b), scope);
    }
    const std::string clause = ratio_clause(a, b, verdict) + scope;
    if (is_test(verdict.basis) && verdict.winner != 0) {
      const std::string p = p_value_text(verdict.adjusted_p);
      return fmt::format("{} ({}, p {}).", clause, interval_text(verdict),
                         p.starts_with('<') ? "< " + p.substr(1) : "= " + p);
    }
    if (is_test(verdict.basis)) {
      return fmt::format("{} and {} cannot be told apart in {}{}: their ratio is {} ({}).", name(a),
                         name(b), wording_.metric, scope, io::rounded(factors_of(verdict).estimate),
                         interval_text(verdict));
    }
    if (verdict.winner != 0 || verdict.basis == Basis::exact) return clause + '.';
    return fmt::format("As measured, {}, but {}.", clause,
                       factors_of(verdict).estimate <= single_instance_margin
                           ? "that is too little to part them with a single instance"
                           : "their runs vary too much to part them");
  }

  // The best by the metric is set against the first in the ranking, or else against the next best.
  void add_speed() {
    const stats::Tiers& tiers = comparison_.speed_ranking;
    const std::size_t first = comparison_.ranking[0][0];
    const std::size_t leader = tiers[0][0];
    const std::size_t other = first != leader       ? first
                              : tiers[0].size() > 1 ? tiers[0][1]
                                                    : tiers[1][0];
    const Pair pair = comparison_.pair(leader, other);
    if (pair.answered.basis != Basis::nothing) {
      std::string sentence = speed_sentence(leader, other);
      // A wrong answer is often a cheap one.
      if (!sentence.empty() && samples_[leader].wrong_runs > samples_[other].wrong_runs &&
          described_ != &samples_[leader])
        sentence += fmt::format(" But {}.", flaws_of(analysis_, samples_[leader]));
      if (!sentence.empty()) say(std::move(sentence));
    }
    if (pair.speed.winner == pair.answered.winner) return;
    if (pair.speed.winner == 0)
      return say(fmt::format("Once failures count, no difference in {} is shown between them.",
                             wording_.metric));
    const bool leads = pair.speed.winner < 0;
    say(fmt::format("Once failures count, {} ranks before {} by {} alone.",
                    name(leads ? leader : other), name(leads ? other : leader), wording_.metric));
  }

  /// " (3.01 to 3.05 times as fast as the next)"
  [[nodiscard]] std::string leads_text(
      const std::vector<const ScenarioComparison*>& datasets) const {
    std::vector<double> factors;
    for (const ScenarioComparison* dataset : datasets) {
      const Pair pair = leading_pair(dataset);
      if (pair.has_failures || !method_.is_log) return "";
      factors.push_back(factors_of(pair.answered).estimate);
    }
    const std::string least = io::rounded(std::ranges::min(factors));
    const std::string most = io::rounded(std::ranges::max(factors));
    const std::string range = least == most ? least : least + " to " + most;
    return method_.is_time ? fmt::format(" ({} times as fast as the next)", range)
                           : fmt::format(" (by a factor of {})", range);
  }

  void add_dataset_winners() {
    const std::string best = method_.is_time ? "fastest" : "best by " + wording_.metric;
    io::Strings parts;
    bool is_indicative = false;
    for (const auto& [sample, datasets] : changing_winners(overall_)) {
      io::Strings won;
      for (const ScenarioComparison* dataset : datasets) {
        won.push_back(analysis_.scenarios[dataset->scenario].name);
        is_indicative = is_indicative || is_won_by_margin(dataset);
      }
      parts.push_back(fmt::format("{} on {}{}", name(sample), listed(won), leads_text(datasets)));
    }
    if (!parts.empty()) {
      say(fmt::format(
          "Which system is {} depends on the dataset: {}.{}", best, io::join(parts, "; "),
          is_indicative ? " With a single instance on each, that is only indicative." : ""));
    }
    io::Strings groups;
    for (const GroupComparison& result : analysis_.groups) {
      if (analysis_.groups.size() > 1 && !changing_winners(result).empty())
        groups.push_back(result.group.name);
    }
    if (!groups.empty())
      out_.details.push_back(
          fmt::format("In {}, which system is {} depends on the dataset.", listed(groups), best));
  }

  void add_last() {
    const stats::Tiers& ranking = comparison_.ranking;
    if (ranking.size() == 1 || samples_.size() == 2) return;
    out_.details.push_back(fmt::format("{} {} last.", names(overall_, ranking.back()),
                                       ranking.back().size() == 1 ? "ranks" : "rank"));
  }

  // A wrong answer is often a cheap one.
  [[nodiscard]] std::string wrong_wins(const std::string& system, const io::Strings& groups) const {
    const auto count = std::ranges::count_if(analysis_.groups, [&](const GroupComparison& result) {
      return io::contains(groups, result.group.name) &&
             std::ranges::any_of(result.group.samples, [&](const Sample& sample) {
               return io::excerpt(sample.system) == system && sample.wrong_runs > 0;
             });
    });
    return count == 0 ? "" : fmt::format(" It gave wrong answers in {} of these.", count);
  }

  void add_group_winners() {
    const auto by_ranking = group_winners(&Comparison::ranking);
    const auto by_speed = group_winners(&Comparison::speed_ranking);
    // Where the first rank is shared, these say most.
    io::Strings& sentences =
        comparison_.ranking[0].size() > 1 && by_ranking.size() <= 2 ? out_.result : out_.details;
    const auto add = [&](const auto& winners, std::string_view place, io::Strings& to) {
      for (const auto& [system, groups] : winners) {
        to.push_back(fmt::format("{} is {} in {} of {} {}: {}.{}", system, place, groups.size(),
                                 analysis_.groups.size(), wording_.groups, listed(groups),
                                 wrong_wins(system, groups)));
      }
    };
    add(by_ranking, "alone in first place", sentences);
    if (by_speed != by_ranking && method_.repeats != Repeats::separate)
      add(by_speed, method_.is_time ? "the fastest" : "the best by " + wording_.metric + " alone",
          out_.details);
    const bool is_tested = is_test(analysis_.groups[0].comparison.pairs.empty()
                                       ? Basis::nothing
                                       : analysis_.groups[0].comparison.pairs[0].answered.basis);
    if (comparison_.ranking.size() == 1 && !by_ranking.empty() && is_tested) {
      sentences.push_back(
          fmt::format("Each of the {} is tested by itself, so up to {:g} % of them show a "
                      "difference by chance.",
                      wording_.groups, 100 * method_.alpha));
    }
  }

  void add_influence() {
    const Influences& influences = analysis_.influences;
    if (influences.varying.size() < 2) return;
    if (influences.overall.empty()) {
      out_.details.push_back(
          fmt::format("No parameter's influence on {} stands out from chance.", wording_.metric));
      return;
    }
    const std::size_t strongest = influences.overall[0];
    out_.details.push_back(fmt::format("Of the parameters, {} influences {} most.",
                                       analysis_.parameters[strongest], wording_.metric));
    std::map<std::size_t, io::Strings> exceptions;
    for (const auto* merged : {&influences.by_system, &influences.by_group}) {
      for (const Influence& one : *merged) {
        if (!one.order.empty() && one.order[0] != strongest)
          exceptions[one.order[0]].push_back(one.group + one.system);
      }
    }
    for (const auto& [parameter, places] : exceptions)
      out_.details.push_back(
          fmt::format("For {}, {} does.", listed(places), analysis_.parameters[parameter]));
  }

  const Analysis& analysis_;
  const Wording& wording_;
  const Method& method_ = analysis_.method;
  const GroupComparison& overall_ = analysis_.overall;
  const Comparison& comparison_ = overall_.comparison;
  const std::vector<Sample>& samples_ = overall_.group.samples;
  const Sample* described_ = nullptr;
  Conclusions out_;
};

}  // namespace

io::Strings Conclusions::all() const {
  io::Strings sentences = result;
  sentences.insert(sentences.end(), details.begin(), details.end());
  return sentences;
}

std::string listed(io::Strings names) {
  constexpr std::size_t most_named = 6;
  if (names.size() > most_named) {
    names[most_named - 1] = io::counted(names.size() - most_named + 1, "other");
    names.resize(most_named);
  }
  for (std::string& name : names) name = io::excerpt(name);
  if (names.size() == 1) return names[0];
  return io::join({names.begin(), names.end() - 1}) + " and " + names.back();
}

std::string p_value_text(double p) { return p < 1e-300 ? "<1e-300" : fmt::format("{:.2g}", p); }

std::string ranking_criterion(const Analysis& analysis, const std::string& metric_name) {
  const std::vector<Sample>& samples = analysis.overall.group.samples;
  if (analysis.method.counts_answers() && std::ranges::any_of(samples, &Sample::is_flawed))
    return "right answers and then by " + metric_name;
  const bool do_failures_decide = analysis.method.repeats == Repeats::separate &&
                                  !analysis.method.is_all_told &&
                                  std::ranges::any_of(samples, &Sample::failed_runs);
  return (do_failures_decide ? "fewer failures and then by " : "") + metric_name;
}

Conclusions conclusions_of(const Analysis& analysis, const Wording& wording) {
  return Writer(analysis, wording).write();
}

}  // namespace triplemill::jobs
