#include "stats/relief.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>

namespace triplemill::stats {
namespace {

// Equal distances on a grid are sums of different terms, and so differ by rounding.
constexpr double tie_tolerance = 1e-12;

void scale_to_unit(std::vector<double>& values) {
  if (values.empty()) return;
  const auto [least, most] = std::ranges::minmax(values);
  for (double& value : values) value = most > least ? (value - least) / (most - least) : 0;
}

double difference(const Attribute& attribute, std::size_t a, std::size_t b) {
  const double gap = std::abs(attribute.values[a] - attribute.values[b]);
  return attribute.is_nominal && gap > 0 ? 1 : gap;
}

double kth_smallest(const std::vector<double>& values, std::size_t k) {
  std::priority_queue<double> smallest(values.data(), values.data() + k);
  for (std::size_t i = k; i < values.size(); ++i) {
    if (values[i] >= smallest.top()) continue;
    smallest.pop();
    smallest.push(values[i]);
  }
  return smallest.top();
}

}  // namespace

void ReliefSums::merge(const ReliefSums& other) {
  rows += other.rows;
  outcome += other.outcome;
  attribute.resize(other.attribute.size());
  both.resize(other.both.size());
  for (std::size_t i = 0; i < attribute.size(); ++i) {
    attribute[i] += other.attribute[i];
    both[i] += other.both[i];
  }
}

std::vector<double> ReliefSums::weights() const {
  std::vector<double> result(attribute.size());
  if (outcome == 0) return result;
  const double unchanged = rows - outcome;
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = both[i] / outcome;
    if (unchanged > tie_tolerance * rows) result[i] -= (attribute[i] - both[i]) / unchanged;
  }
  return result;
}

Relief::Relief(std::vector<Attribute> attributes, std::vector<double> outcome,
               std::size_t neighbours)
    : attributes_(std::move(attributes)),
      outcome_(std::move(outcome)),
      neighbours_(outcome_.empty() ? 0 : std::min(neighbours, outcome_.size() - 1)) {
  for (Attribute& attribute : attributes_) scale_to_unit(attribute.values);
  scale_to_unit(outcome_);
}

ReliefSums Relief::sum_rows(std::size_t begin, std::size_t end) const {
  const std::vector<double> zeros(attributes_.size());
  ReliefSums sums{static_cast<double>(end - begin), 0, zeros, zeros};
  if (neighbours_ == 0) return sums;
  const double weight = 1 / static_cast<double>(neighbours_);
  std::vector<double> distances(outcome_.size());
  std::vector<std::size_t> tied;
  for (std::size_t row = begin; row < end; ++row) {
    measure_distances(row, distances);
    const double reach = kth_smallest(distances, neighbours_);
    std::size_t places_left = neighbours_;
    tied.clear();
    for (std::size_t other = 0; other < distances.size(); ++other) {
      if (distances[other] > reach + tie_tolerance) continue;
      if (distances[other] >= reach - tie_tolerance) {
        tied.push_back(other);
      } else {
        add_neighbour(row, other, weight, sums);
        --places_left;
      }
    }
    const double share = static_cast<double>(places_left) / static_cast<double>(tied.size());
    for (const std::size_t other : tied) add_neighbour(row, other, weight * share, sums);
  }
  return sums;
}

void Relief::measure_distances(std::size_t row, std::vector<double>& distances) const {
  std::ranges::fill(distances, 0.0);
  for (const Attribute& attribute : attributes_) {
    const double own = attribute.values[row];
    const double* values = attribute.values.data();
    if (attribute.is_nominal) {
      for (std::size_t i = 0; i < distances.size(); ++i) distances[i] += values[i] == own ? 0 : 1;
    } else {
      for (std::size_t i = 0; i < distances.size(); ++i) distances[i] += std::abs(values[i] - own);
    }
  }
  distances[row] = std::numeric_limits<double>::infinity();
}

void Relief::add_neighbour(std::size_t row, std::size_t other, double weight,
                           ReliefSums& sums) const {
  const double outcome = weight * std::abs(outcome_[row] - outcome_[other]);
  sums.outcome += outcome;
  for (std::size_t i = 0; i < attributes_.size(); ++i) {
    const double gap = difference(attributes_[i], row, other);
    sums.attribute[i] += weight * gap;
    sums.both[i] += outcome * gap;
  }
}

}  // namespace triplemill::stats
