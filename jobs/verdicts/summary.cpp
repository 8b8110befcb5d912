#include "jobs/verdicts/summary.hpp"

#include <cmath>
#include <optional>

namespace triplemill::jobs {
namespace {

using Keys = std::vector<std::uint64_t>;
using Chosen = std::vector<const Observation*>;

bool is_answered(const Observation* observation) { return !std::isnan(observation->level); }

Keys shared_keys_of(const std::vector<Chosen>& systems) {
  std::optional<Keys> shared;
  for (const Chosen& system : systems) {
    if (system.empty()) continue;
    Keys own;
    for (Observations rest = system; !rest.empty();) own.push_back(take_key(rest)[0]->key());
    if (shared) {
      Keys both;
      std::ranges::set_intersection(own, *shared, std::back_inserter(both));
      own = std::move(both);
    }
    shared = std::move(own);
  }
  return shared.value_or(Keys());
}

// Sampling gives each system other scenarios, and means over those would not compare. Where the
// systems share nothing, each keeps its own. Returns true if anything was left out.
bool keep_keys(const Keys& keys, Chosen& observations) {
  if (keys.empty()) return false;
  auto next = keys.begin();
  const auto is_unshared = [&](const Observation* one) {
    while (next != keys.end() && *next < one->key()) ++next;
    return next == keys.end() || *next != one->key();
  };
  return std::erase_if(observations, is_unshared) > 0;
}

/// The mean over the scenarios of the mean over their queries of the mean over the instances.
template <class Value>
double nested_mean(Observations rest, Value value) {
  double sum = 0;
  double scenarios = 0;
  for (; !rest.empty(); ++scenarios) {
    double in_scenario = 0;
    double queries = 0;
    for (Observations scenario = take_scenario(rest); !scenario.empty(); ++queries) {
      const Observations query = take_key(scenario);
      double in_query = 0;
      for (const Observation* one : query) in_query += std::invoke(value, *one);
      in_scenario += in_query / static_cast<double>(query.size());
    }
    sum += in_scenario / queries;
  }
  return sum / scenarios;
}

/// Calls `action` with the observations of each instance.
template <class Action>
void for_each_instance(Observations rest, Action action) {
  Chosen sorted;
  while (!rest.empty()) {
    const Observations scenario = take_scenario(rest);
    sorted.assign(scenario.begin(), scenario.end());
    if (!std::ranges::is_sorted(sorted, {}, &Observation::instance))
      std::ranges::stable_sort(sorted, {}, &Observation::instance);
    for (std::size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
      while (end < sorted.size() && sorted[end]->instance == sorted[begin]->instance) ++end;
      action(Observations(sorted).subspan(begin, end - begin));
    }
  }
}

// Returns a level for each instance.
std::vector<double> describe_answers(Observations answered, const Method& method,
                                     SystemSummary& summary) {
  std::vector<double> levels;
  std::vector<double> medians;
  const auto median_level = [&](const Observation& one) { return method.level_of(one.median); };
  for_each_instance(answered, [&](Observations queries) {
    levels.push_back(nested_mean(queries, &Observation::level));
    medians.push_back(queries.size() == 1 ? queries[0]->median
                                          : method.value_of(nested_mean(queries, median_level)));
  });
  summary.median = stats::median(medians);
  summary.mean = method.value_of(nested_mean(answered, &Observation::level));
  return levels;
}

void describe_times(Observations all, const Method& method, SystemSummary& summary) {
  summary.failed_share = nested_mean(all, &Observation::failed_share);
  const double charged = nested_mean(all, &Observation::charged);
  for (std::size_t i = 0; i < failure_penalties.size(); ++i) {
    if (method.is_log)
      summary.penalized[i] =
          std::exp(charged + summary.failed_share * std::log(failure_penalties[i]));
    if (std::isnan(method.unit_ms)) continue;
    const double bound = method.level_of(1e3 * quick_seconds[i] / method.unit_ms);
    summary.quick_share[i] = nested_mean(all, [&](const Observation& one) {
      return one.level < bound ? 1 - one.failed_share() : 0;
    });
  }
}

}  // namespace

Summaries summarize(const std::vector<Observations>& systems, const Method& method) {
  Summaries result{std::vector<SystemSummary>(systems.size()),
                   std::vector<Standing>(systems.size())};
  std::vector<Chosen> chosen;
  chosen.reserve(systems.size());
  for (const Observations& system : systems) chosen.emplace_back(system.begin(), system.end());
  const Keys run_by_all = shared_keys_of(chosen);
  for (std::size_t i = 0; i < systems.size(); ++i) {
    for_each_instance(systems[i], [&](Observations) { ++result.systems[i].observations; });
    keep_keys(run_by_all, chosen[i]);
    if (method.is_time) describe_times(chosen[i], method, result.systems[i]);
    if (method.counts_answers() || method.repeats == Repeats::separate) {
      result.standings[i] = {
          0, std::ranges::any_of(systems[i], [](const auto* one) { return one->shortfall > 0; }),
          std::llround(1e9 * nested_mean(chosen[i], &Observation::shortfall)),
          std::llround(1e9 * nested_mean(chosen[i], &Observation::failed_share))};
    }
    chosen[i].clear();
    std::ranges::copy_if(systems[i], std::back_inserter(chosen[i]), is_answered);
  }

  result.shared_keys = shared_keys_of(chosen);
  std::vector<std::vector<double>> levels;
  for (std::size_t i = 0; i < systems.size(); ++i) {
    if (keep_keys(result.shared_keys, chosen[i])) result.leaves_out_answers = true;
    // Means of systems that ran the same but answered different things would mislead.
    if (chosen[i].empty() || (result.shared_keys.empty() && !run_by_all.empty())) continue;
    levels.push_back(describe_answers(chosen[i], method, result.systems[i]));
  }
  result.kruskal_wallis = stats::kruskal_wallis(levels);
  return result;
}

}  // namespace triplemill::jobs
