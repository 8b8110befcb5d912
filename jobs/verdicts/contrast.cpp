#include "jobs/verdicts/contrast.hpp"

#include <cmath>

namespace triplemill::jobs {
namespace {

// Sums of the same numbers in another order differ by about this much.
constexpr double rounding = 1e-13;

// Combines the queries of one dataset. An instance is described by how far it lies from the mean of
// each query, so that one which lacks a slow query does not look fast.
class Estimator {
 public:
  explicit Estimator(double Observation::*level) : level_(level) {}

  [[nodiscard]] bool has_answer(Observations query) const {
    return std::ranges::any_of(query, [&](const auto* one) { return !std::isnan(one->*level_); });
  }

  void add(Observations query) {
    double sum = 0;
    double noise = 0;
    double count = 0;
    for (const Observation* one : query) {
      if (std::isnan(one->*level_)) continue;
      sum += one->*level_;
      noise += one->noise;
      total_.noise_freedom += std::max(1U, one->kept) - 1;
      ++count;
    }
    total_.mean += sum / count;
    total_.noise += noise / (count * count);
    ++queries_;
    if (count < 2) return;
    ++repeated_queries_;
    for (const Observation* one : query) {
      if (!std::isnan(one->*level_)) parts_.push_back({one->instance, one->*level_, sum / count});
    }
  }

  /// Adds a level for each instance to `levels`, and is then ready for the next dataset.
  Estimate finish(std::vector<double>& levels, bool& is_balanced) {
    Estimate estimate = std::exchange(total_, {});
    estimate.mean /= queries_;
    estimate.noise /= queries_ * queries_;
    if (2 * repeated_queries_ < queries_) {
      levels.push_back(estimate.mean);
    } else {
      add_instances(estimate, levels, is_balanced);
    }
    queries_ = repeated_queries_ = 0;
    parts_.clear();
    return estimate;
  }

  [[nodiscard]] bool is_empty() const { return queries_ == 0; }

 private:
  struct Part {
    std::uint32_t instance;
    double level;
    double query_mean;
  };

  void add_instances(Estimate& estimate, std::vector<double>& levels, bool& is_balanced) {
    if (queries_ > 1) std::ranges::stable_sort(parts_, {}, &Part::instance);
    double squares = 0;
    double seen = 0;
    for (auto part = parts_.begin(); part != parts_.end(); ++seen) {
      const Part first = *part;
      double sum = 0;
      double count = 0;
      for (; part != parts_.end() && part->instance == first.instance; ++part, ++count)
        sum += part->level - part->query_mean;
      squares += sum / count * (sum / count);
      levels.push_back(queries_ == 1 ? first.level : estimate.mean + sum / count);
      is_balanced = is_balanced && count == queries_;
    }
    estimate.instances = static_cast<double>(parts_.size()) / repeated_queries_;
    estimate.variance = squares / (seen - seen / estimate.instances) / estimate.instances;
  }

  double Observation::*level_;
  Estimate total_;
  double queries_ = 0;
  double repeated_queries_ = 0;
  std::vector<Part> parts_;
};

/// Calls `action` with the observations of both for each key that both have.
template <class Action>
void for_each_shared_key(Observations a, Observations b, Action action) {
  while (!a.empty() && !b.empty()) {
    if (a[0]->key() == b[0]->key()) {
      const Observations own = take_key(a);
      action(own, take_key(b));
    } else {
      take_key(a[0]->key() < b[0]->key() ? a : b);
    }
  }
}

// Makes each scenario and instance an instance on one dataset.
class AsOneDataset {
 public:
  explicit AsOneDataset(Observations all) {
    std::vector<std::pair<std::uint32_t, std::uint32_t>> instances;
    for (const Observation* one : all) instances.emplace_back(one->scenario, one->instance);
    std::ranges::sort(instances);
    for (const Observation* one : all) {
      Observation& copy = copies_.emplace_back(*one);
      copy.scenario = 0;
      copy.instance = static_cast<std::uint32_t>(
          std::ranges::lower_bound(instances, std::pair(one->scenario, one->instance)) -
          instances.begin());
    }
    std::ranges::stable_sort(copies_, {}, &Observation::group);
    for (const Observation& copy : copies_) observations.push_back(&copy);
  }

  std::vector<const Observation*> observations;

 private:
  std::vector<Observation> copies_;
};

// Returns false if the two have no key in common.
bool add_shared(Observations a, Observations b, double Observation::*level, Contrast& result) {
  Estimator first(level);
  Estimator second(level);
  const auto end_dataset = [&] {
    if (first.is_empty()) return;
    const Estimate of_a = first.finish(result.a, result.is_balanced);
    const Estimate of_b = second.finish(result.b, result.is_balanced);
    const double difference = of_a.mean - of_b.mean;
    result.datasets.push_back(
        {of_a, of_b, std::abs(difference) > rounding * std::abs(of_a.mean) ? difference : 0});
  };
  std::optional<std::uint32_t> scenario;
  for_each_shared_key(a, b, [&](Observations of_a, Observations of_b) {
    if (std::exchange(scenario, of_a[0]->scenario) != of_a[0]->scenario) end_dataset();
    const bool has_a = first.has_answer(of_a);
    if (has_a != second.has_answer(of_b)) {
      ++(has_a ? result.only_a : result.only_b);
    } else if (has_a) {
      first.add(of_a);
      second.add(of_b);
    }
  });
  end_dataset();
  return scenario.has_value();
}

}  // namespace

Contrast contrast(Observations a, Observations b, double Observation::*level) {
  Contrast result;
  if (add_shared(a, b, level, result)) return result;
  result.is_paired =
      !add_shared(AsOneDataset(a).observations, AsOneDataset(b).observations, level, result);
  return result;
}

}  // namespace triplemill::jobs
