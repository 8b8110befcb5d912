#include "jobs/verdicts/comparison.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include "jobs/verdicts/separate_runs.hpp"

namespace triplemill::jobs {
namespace {

/// What a comparison needs of one system.
struct Entrant {
  Observations observations;
  std::size_t missing_groups = 0;
  std::span<const SingleRun> single_runs;
};

bool has_failure(const Entrant& entrant) {
  return std::ranges::any_of(entrant.observations, &Observation::unanswered);
}

// The limit is only the least that a failed run would have taken. So where the charges show no
// difference, a system that answered what the other never did is still the better.
void charge_failures(const std::vector<Entrant>& entrants, const Family& family,
                     const Method& method, const std::vector<int>& answers_more,
                     std::vector<Pair>& pairs) {
  std::vector<Evidence> evidence;
  evidence.reserve(pairs.size());
  for (const Pair& pair : pairs) {
    evidence.push_back(
        weigh_contrast(contrast(entrants[pair.a].observations, entrants[pair.b].observations,
                                &Observation::charged),
                       family, method));
  }
  const std::vector<Verdict> verdicts = decide(evidence, family, method);
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (!pairs[i].has_failures) continue;
    Verdict& speed = pairs[i].speed = verdicts[i];
    if (speed.winner == 0 && answers_more[i] != 0)
      speed = {Basis::failures,
               answers_more[i],
               speed.difference,
               {speed.ratio.estimate, io::missing, io::missing}};
  }
}

std::vector<Pair> judge_pairs(const std::vector<Entrant>& entrants, const Family& family,
                              const Method& method) {
  std::vector<bool> has_failed(entrants.size());
  std::transform(entrants.begin(), entrants.end(), has_failed.begin(), has_failure);
  std::vector<Pair> pairs;
  std::vector<Evidence> evidence;
  std::vector<int> answers_more;
  for (std::size_t a = 0; a < entrants.size(); ++a) {
    for (std::size_t b = a + 1; b < entrants.size(); ++b) {
      Contrast found =
          contrast(entrants[a].observations, entrants[b].observations, &Observation::level);
      Pair& pair = pairs.emplace_back(Pair{.a = a,
                                           .b = b,
                                           .has_failures = has_failed[a] || has_failed[b],
                                           .is_paired = found.is_paired});
      answers_more.push_back(static_cast<int>(found.only_b > 0) -
                             static_cast<int>(found.only_a > 0));
      evidence.push_back(weigh_contrast(std::move(found), family, method));
      pair.rank_sum_p = evidence.back().rank_sum_p;
      pair.signed_rank_p = evidence.back().signed_rank_p;
    }
  }
  const std::vector<Verdict> verdicts = decide(evidence, family, method);
  for (std::size_t i = 0; i < pairs.size(); ++i) pairs[i].answered = pairs[i].speed = verdicts[i];
  if (io::contains(has_failed, true))
    charge_failures(entrants, family, method, answers_more, pairs);
  return pairs;
}

// Tied systems are listed by their mean difference from the others.
std::vector<std::size_t> order_by_metric(const std::vector<Pair>& pairs, std::size_t systems,
                                         const Method& method) {
  std::vector<double> losses(systems);
  for (const Pair& pair : pairs) {
    if (std::isnan(pair.speed.difference)) continue;
    const double loss = method.higher_is_better ? -pair.speed.difference : pair.speed.difference;
    losses[pair.a] += loss;
    losses[pair.b] -= loss;
  }
  std::vector<std::size_t> order(systems);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return losses[i]; });
  return order;
}

template <class Winner>
std::vector<stats::Win> wins_in(const std::vector<Pair>& pairs, Winner winner_of) {
  std::vector<stats::Win> wins;
  for (const Pair& pair : pairs) {
    if (const int winner = winner_of(pair))
      wins.push_back(winner < 0 ? stats::Win{pair.a, pair.b} : stats::Win{pair.b, pair.a});
  }
  return wins;
}

void rank_by_standing(const std::vector<Standing>& standings, const std::vector<std::size_t>& order,
                      Comparison& comparison) {
  for (Pair& pair : comparison.pairs) {
    const Standing& a = standings[pair.a];
    const Standing& b = standings[pair.b];
    if (a == b) continue;
    pair.winner = a < b ? -1 : 1;
    pair.decided_by = a.missing_groups == b.missing_groups ? Basis::answers : Basis::missing_groups;
  }
  const auto wins = wins_in(comparison.pairs, std::mem_fn(&Pair::winner));
  std::map<Standing, std::vector<std::size_t>> equals;
  for (const std::size_t i : order) equals[standings[i]].push_back(i);
  for (const auto& [standing, members] : equals) {
    for (auto& tier : stats::tiers(members, wins)) comparison.ranking.push_back(std::move(tier));
  }
}

Comparison compare(const std::vector<Entrant>& entrants, double datasets, const Method& method) {
  std::vector<Observations> observations;
  std::vector<std::span<const SingleRun>> single_runs;
  for (const Entrant& entrant : entrants) {
    observations.push_back(entrant.observations);
    single_runs.push_back(entrant.single_runs);
  }
  Summaries summaries = summarize(observations, method);
  Comparison comparison{.kruskal_wallis_h = summaries.kruskal_wallis.h,
                        .kruskal_wallis_p = summaries.kruskal_wallis.p,
                        .pairs = judge_pairs(entrants, {entrants.size(), datasets}, method),
                        .summaries = std::move(summaries.systems),
                        .shared_keys = std::move(summaries.shared_keys),
                        .leaves_out_answers = summaries.leaves_out_answers};
  for (Pair& pair : comparison.pairs) {
    pair.median_ratio.estimate =
        comparison.summaries[pair.a].median / comparison.summaries[pair.b].median;
    pair.winner = pair.speed.winner;
    pair.decided_by = pair.winner == pair.answered.winner ? pair.answered.basis : Basis::failures;
  }
  std::vector<std::size_t> order = order_by_metric(comparison.pairs, entrants.size(), method);
  comparison.speed_ranking = stats::tiers(
      order, wins_in(comparison.pairs, [](const Pair& pair) { return pair.speed.winner; }));
  if (!single_runs[0].empty()) order = test_separate_runs(single_runs, method, comparison);
  for (std::size_t i = 0; i < entrants.size(); ++i)
    summaries.standings[i].missing_groups = entrants[i].missing_groups;
  rank_by_standing(summaries.standings, order, comparison);
  return comparison;
}

std::vector<ScenarioComparison> compare_by_scenario(const std::vector<Entrant>& entrants,
                                                    const Method& method) {
  std::map<std::uint32_t, std::pair<std::vector<std::size_t>, std::vector<Entrant>>> scenarios;
  for (std::size_t i = 0; i < entrants.size(); ++i) {
    for (Observations rest = entrants[i].observations; !rest.empty();) {
      const Observations own = take_scenario(rest);
      auto& [members, parts] = scenarios[own[0]->scenario];
      members.push_back(i);
      parts.push_back({own});
    }
  }
  std::vector<ScenarioComparison> all;
  const double datasets =
      method.correction == stats::Correction::none ? 1 : static_cast<double>(scenarios.size());
  for (auto& [scenario, entry] : scenarios) {
    // As overall, a system must not gain by lacking a query.
    std::size_t most_groups = 0;
    for (Entrant& part : entry.second) {
      for (Observations rest = part.observations; !rest.empty(); take_key(rest))
        ++part.missing_groups;
      most_groups = std::max(most_groups, part.missing_groups);
    }
    for (Entrant& part : entry.second) part.missing_groups = most_groups - part.missing_groups;
    all.push_back({scenario, std::move(entry.first), compare(entry.second, datasets, method)});
  }
  return all;
}

// `observations` has one list for each of the group's samples.
GroupComparison compare_samples(Group group,
                                const std::vector<std::vector<const Observation*>>& observations,
                                const Method& method) {
  std::vector<Entrant> entrants;
  entrants.reserve(observations.size());
  for (std::size_t i = 0; i < observations.size(); ++i)
    entrants.push_back(
        {observations[i], group.samples[i].missing_groups, group.samples[i].single_runs});
  GroupComparison result{.comparison = compare(entrants, 1, method)};
  if (method.has_scenario_results) result.by_scenario = compare_by_scenario(entrants, method);
  result.group = std::move(group);
  return result;
}

double mean_of_known(std::vector<double> values) {
  std::erase_if(values, [](double x) { return std::isnan(x); });
  return stats::mean(values);
}

Sample sum_of(const std::vector<const Sample*>& parts, std::size_t groups) {
  Sample whole{{.number = parts[0]->number, .missing_groups = groups - parts.size()},
               parts[0]->system};
  std::vector<double> completeness;
  std::vector<double> soundness;
  for (const Sample* part : parts) {
    whole.runs += part->runs;
    whole.failed_runs += part->failed_runs;
    whole.wrong_runs += part->wrong_runs;
    whole.flaws |= part->flaws;
    whole.disturbed_runs += part->disturbed_runs;
    whole.lacks_limit = whole.lacks_limit || part->lacks_limit;
    completeness.push_back(part->completeness);
    soundness.push_back(part->soundness);
    whole.single_runs.insert(whole.single_runs.end(), part->single_runs.begin(),
                             part->single_runs.end());
  }
  whole.completeness = mean_of_known(completeness);
  whole.soundness = mean_of_known(soundness);
  return whole;
}

// Each part is in the order of its scenarios, so counting these sorts all of them in one pass.
std::vector<const Observation*> by_key(const std::vector<const Sample*>& parts) {
  std::vector<std::size_t> starts;
  for (const Sample* part : parts) {
    starts.resize(std::max<std::size_t>(starts.size(), part->observations.back().scenario + 2));
    for (const Observation& one : part->observations) ++starts[one.scenario + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<const Observation*> all(starts.back());
  for (const Sample* part : parts) {
    for (const Observation& one : part->observations) all[starts[one.scenario]++] = &one;
  }
  return all;
}

}  // namespace

Pair Comparison::pair(std::size_t one, std::size_t other) const {
  const std::size_t a = std::min(one, other);
  const std::size_t earlier = a * summaries.size() - a * (a + 1) / 2;
  Pair found = pairs[earlier + std::max(one, other) - a - 1];
  if (one < other) return found;
  std::swap(found.a, found.b);
  found.answered = found.answered.reversed();
  found.speed = found.speed.reversed();
  found.winner = -found.winner;
  const auto [estimate, low, high] = found.median_ratio;
  found.median_ratio = {1 / estimate, 1 / high, 1 / low};
  return found;
}

GroupComparison compare_in(Group group, const Method& method) {
  std::vector<std::vector<const Observation*>> observations;
  for (const Sample& sample : group.samples) {
    auto& own = observations.emplace_back();
    own.reserve(sample.observations.size());
    for (const Observation& one : sample.observations) own.push_back(&one);
  }
  return compare_samples(std::move(group), observations, method);
}

GroupComparison compare_overall(const std::vector<const Group*>& groups, const Method& method) {
  Group all{"all", groups[0]->kind, std::ranges::any_of(groups, &Group::is_averaged)};
  std::map<std::uint32_t, std::vector<const Sample*>> by_system;
  for (const Group* group : groups) {
    for (const Sample& sample : group->samples) by_system[sample.number].push_back(&sample);
  }
  std::vector<std::vector<const Observation*>> observations;
  for (const auto& [number, parts] : by_system) {
    all.samples.push_back(sum_of(parts, groups.size()));
    observations.push_back(by_key(parts));
  }
  return compare_samples(std::move(all), observations, method);
}

}  // namespace triplemill::jobs
