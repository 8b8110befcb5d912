#include "jobs/verdicts/observations.hpp"

#include <cmath>

#include "stats/summary.hpp"

namespace triplemill::jobs {
namespace {

// A first run that takes this many times as long as every later one filled the caches.
constexpr double cold_factor = 2;

struct RunsWithValues {
  const Runs* runs;
  std::span<const double> values;

  [[nodiscard]] auto place() const {
    return std::tie(runs->system, runs->scenario, runs->instance);
  }
};

std::vector<RunsWithValues> by_instance(const GroupRuns& group) {
  std::vector<RunsWithValues> all;
  all.reserve(group.runs.size());
  const double* next = group.values.data();
  for (const Runs& runs : group.runs) {
    all.push_back({&runs, {next, runs.has_value ? runs.count : 0}});
    next += all.back().values.size();
  }
  std::ranges::stable_sort(all, {}, &RunsWithValues::place);
  return all;
}

// Sets the level from the values of one instance, which are in the order of their runs.
void reduce_runs(std::vector<double>& values, const Method& method, Observation& observation) {
  if (values.size() == 1) {
    observation.median = values[0];
    observation.level = method.level_of(values[0]);
    observation.kept = 1;
    return;
  }
  observation.median = stats::median(values);
  const bool is_arithmetic = method.repeats == Repeats::average;
  if (!is_arithmetic && method.is_time &&
      values[0] > cold_factor * *std::max_element(values.begin() + 1, values.end()))
    values.erase(values.begin());
  const double paper_mean = is_arithmetic ? stats::mean_without_outliers(values) : 0;
  for (double& value : values) value = method.level_of(value);
  // A score that is lower in one run is no outlier, but a flaw.
  if (!method.is_fraction) values = stats::without_outliers(values);
  observation.level =
      is_arithmetic && !method.is_fraction ? method.level_of(paper_mean) : stats::mean(values);
  observation.kept = static_cast<std::uint32_t>(values.size());
  observation.noise = static_cast<float>(stats::variance(values) / observation.kept);
}

double quality_of(const Runs& runs, const Method& method) {
  if (method.is_all_told ? !runs.has_value : !runs.is_ok) return SingleRun::failed;
  return method.counts_answers() ? runs.f_measure() : 1;
}

Observation observe_instance(std::span<const RunsWithValues> parts, const Method& method,
                             std::vector<double>& values) {
  const Runs& first = *parts[0].runs;
  Observation observation{first.scenario, 0, first.instance, first.row, first.parameters};
  values.clear();
  for (const auto& [runs, own] : parts) {
    values.insert(values.end(), own.begin(), own.end());
    observation.runs += runs->count;
    observation.shortfall += runs->count * (1 - std::max(0.0, quality_of(*runs, method)));
    observation.is_wrong = observation.is_wrong || (runs->is_ok && runs->f_measure() < 1);
  }
  observation.shortfall /= observation.runs;
  observation.unanswered = observation.runs - static_cast<std::uint32_t>(values.size());
  if (!values.empty()) reduce_runs(values, method, observation);
  observation.charged = observation.level;
  if (observation.unanswered == 0) return observation;

  double sum = values.empty() ? 0 : observation.level * (observation.runs - observation.unanswered);
  for (const auto& [runs, own] : parts) {
    if (runs->has_value) continue;
    const double charge = method.level_of(std::isnan(runs->limit) ? method.worst : runs->limit);
    // A failure never counts for less than the runs that succeeded.
    sum += runs->count * (method.higher_is_better ? charge : std::fmax(charge, observation.level));
  }
  observation.charged = sum / observation.runs;
  return observation;
}

class WeightedMean {
 public:
  /// Passes over NaN.
  void add(double value, double weight) {
    if (std::isnan(value)) return;
    sum_ += weight * value;
    weight_ += weight;
  }
  [[nodiscard]] double value() const { return weight_ > 0 ? sum_ / weight_ : io::missing; }

 private:
  double sum_ = 0;
  double weight_ = 0;
};

void count_runs(std::span<const RunsWithValues> parts, bool is_scored, Tally& tally) {
  WeightedMean completeness;
  WeightedMean soundness;
  for (const auto& [runs, values] : parts) {
    tally.runs += runs->count;
    if (!runs->is_ok) tally.failed_runs += runs->count;
    if (runs->is_ok && runs->f_measure() < 1) tally.wrong_runs += runs->count;
    if (runs->is_ok) tally.flaws |= runs->flaws;
    if (runs->is_disturbed) tally.disturbed_runs += runs->count;
    if (!runs->has_value && std::isnan(runs->limit)) tally.lacks_limit = true;
    completeness.add(is_scored && !runs->is_ok ? 0 : runs->completeness, runs->count);
    if (runs->is_ok) soundness.add(runs->soundness, runs->count);
  }
  tally.completeness = completeness.value();
  tally.soundness = soundness.value();
}

std::vector<SingleRun> single_runs_of(std::span<const RunsWithValues> parts, std::uint32_t group,
                                      const Method& method) {
  std::vector<SingleRun> all;
  for (const auto& [runs, values] : parts) {
    for (std::size_t i = 0; i < runs->count; ++i) {
      const bool follows = !all.empty() && all.back().key[1] == runs->scenario;
      all.push_back({{group, runs->scenario, follows ? all.back().key[2] + 1 : 0},
                     values.empty() ? io::missing : values[i],
                     quality_of(*runs, method)});
    }
  }
  return all;
}

template <class Item, class Key>
std::span<Item> take_alike(std::span<Item>& rest, Key key) {
  std::size_t count = 1;
  while (count < rest.size() && key(rest[count]) == key(rest[0])) ++count;
  return std::exchange(rest, rest.subspan(count)).first(count);
}

}  // namespace

Group observe(const GroupRuns& group, std::uint32_t number, const Method& method) {
  Group result{group.name, group.kind};
  const std::vector<RunsWithValues> all = by_instance(group);
  std::vector<double> values;
  for (std::span rest(all); !rest.empty();) {
    auto own = take_alike(rest, [](const RunsWithValues& part) { return part.runs->system; });
    Sample& sample = result.samples.emplace_back();
    sample.number = own[0].runs->system;
    count_runs(own, method.has_completeness && group.kind == io::RowKind::run, sample);
    if (method.repeats == Repeats::separate)
      sample.single_runs = single_runs_of(own, number, method);
    while (!own.empty()) {
      Observation& observation = sample.observations.emplace_back(
          observe_instance(take_alike(own, std::mem_fn(&RunsWithValues::place)), method, values));
      observation.group = number;
      if (observation.runs > 1 && method.repeats != Repeats::separate) result.is_averaged = true;
    }
  }
  return result;
}

Observations take_key(Observations& rest) {
  return take_alike(rest, std::mem_fn(&Observation::key));
}

Observations take_scenario(Observations& rest) {
  return take_alike(rest, std::mem_fn(&Observation::scenario));
}

std::vector<Point> points_of(const Sample& sample, const Method& method) {
  std::vector<Point> points;
  for (std::span rest(sample.observations); !rest.empty();) {
    const auto instances = take_alike(rest, std::mem_fn(&Observation::scenario));
    if (std::ranges::any_of(instances, &Observation::unanswered)) continue;
    double sum = 0;
    for (const Observation& observation : instances) sum += observation.level;
    const Observation& first = instances[0];
    // A single value stays exactly as it was measured.
    const double value = instances.size() == 1 && first.runs == 1
                             ? first.median
                             : method.value_of(sum / static_cast<double>(instances.size()));
    points.push_back({first.row, value, first.scenario, first.parameters});
  }
  return points;
}

}  // namespace triplemill::jobs
