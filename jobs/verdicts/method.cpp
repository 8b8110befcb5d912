#include "jobs/verdicts/method.hpp"

#include <cmath>

#include "io/results/measures.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::size_t most_listed_pairs = 100'000;

// An upper bound on the pairs of systems in all scenarios of all groups.
std::size_t pairs_in_scenarios(const Scan& scan) {
  std::size_t count = 0;
  std::vector<const GroupRuns*> seen_in(scan.scenarios.size());
  for (const GroupRuns& group : scan.groups) {
    for (const Runs& runs : group.runs) {
      if (std::exchange(seen_in[runs.scenario], &group) != &group) ++count;
    }
  }
  return count * std::max<std::size_t>(1, scan.systems.size() * (scan.systems.size() - 1) / 2);
}

}  // namespace

double Method::level_of(double value) const {
  return is_log ? std::log(std::max(value, floor)) : value;
}

double Method::value_of(double level) const { return is_log ? std::exp(level) : level; }

Method choose_method(const Scan& scan, const Selection& selection, const AnalysisOptions& options) {
  double least = HUGE_VAL;
  double least_positive = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const GroupRuns& group : scan.groups) {
    for (const double value : group.values) {
      least = std::min(least, value);
      most = std::max(most, value);
      if (value > 0) least_positive = std::min(least_positive, value);
    }
  }
  const io::Measure* known = io::find_measure(selection.metric);
  const io::Strings scores_of_answers{"completeness", "soundness", "f_measure"};
  Method method{.repeats = options.repeats,
                .correction = options.correction,
                .alpha = options.alpha,
                .higher_is_better = selection.higher_is_better,
                .ignore_answers = options.ignore_answers,
                .is_all_told = selection.is_all_told,
                .has_completeness = scan.has_completeness};
  method.is_fraction = known != nullptr && known->unit == "fraction";
  method.is_exact =
      known != nullptr && (known->unit == "rows" || io::contains(scores_of_answers, known->name));
  method.is_log = !method.is_fraction && least >= 0 && most > 0;
  method.floor = least_positive / 2;
  method.has_zeros = method.is_log && least == 0;
  method.worst = selection.higher_is_better ? least : most;
  method.is_time = is_duration(selection.metric) && !selection.higher_is_better;
  if (method.is_time) method.unit_ms = unit_in_ms(selection.metric);
  method.has_scenario_results = pairs_in_scenarios(scan) <= most_listed_pairs;
  return method;
}

}  // namespace triplemill::jobs
