#include "stats/relief.hpp"

#include <algorithm>
#include <cmath>

namespace triplemill::stats {
namespace {

std::vector<Attribute> scaled_to_unit(std::vector<Attribute> attributes) {
  for (Attribute& attribute : attributes) scale_to_unit(attribute.values);
  return attributes;
}

/// Of all pairs from two ascending lists. Each step between values counts for the pairs it parts.
double sum_of_differences(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  double last = 0;
  for (std::size_t i = 0, j = 0; i < a.size() || j < b.size();) {
    const std::size_t parted = i * (b.size() - j) + j * (a.size() - i);
    const double next = j == b.size() || (i < a.size() && a[i] < b[j]) ? a[i++] : b[j++];
    sum += static_cast<double>(parted) * (next - last);
    last = next;
  }
  return sum;
}

}  // namespace

void scale_to_unit(std::vector<double>& values) {
  if (values.empty()) return;
  const auto [least, most] = std::ranges::minmax(values);
  // The whole range may be too large for a double.
  const double half = most / 2 - least / 2;
  for (double& value : values) value = half > 0 ? (value / 2 - least / 2) / half : 0;
}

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
    : attribute_count_(attributes.size()),
      neighbours_(outcome.empty() ? 0 : std::min(neighbours, outcome.size() - 1)),
      tree_(scaled_to_unit(std::move(attributes)), outcome.size()) {
  scale_to_unit(outcome);
  outcome_.reserve(outcome.size());
  for (const std::size_t row : tree_.rows()) outcome_.push_back(outcome[row]);
  const std::vector<std::size_t>& starts = tree_.starts();
  for (std::size_t next = 1; next < starts.size(); ++next) {
    std::sort(outcome_.data() + starts[next - 1], outcome_.data() + starts[next]);
  }
}

ReliefSums Relief::sum_rows(std::size_t begin, std::size_t end) const {
  const std::vector<double> zeros(attribute_count_);
  ReliefSums sums{static_cast<double>(end - begin), 0, zeros, zeros};
  if (neighbours_ == 0) return sums;
  const double weight = 1 / static_cast<double>(neighbours_);
  const std::vector<std::size_t>& starts = tree_.starts();
  PointTree::Search search;
  for (std::size_t point = std::ranges::lower_bound(starts, begin) - starts.begin();
       starts[point] < end; ++point) {
    tree_.find(point, neighbours_, search);
    const auto is_tied = [&](const PointTree::Neighbour& neighbour) {
      return neighbour.distance >= search.reach() - tie_tolerance;
    };
    std::size_t tied = 0;
    std::size_t nearer = 0;
    for (const auto& neighbour : search.found)
      (is_tied(neighbour) ? tied : nearer) += neighbour.rows;
    const double share = static_cast<double>(neighbours_ - nearer) / static_cast<double>(tied);
    for (const auto& neighbour : search.found) {
      add_neighbour(point, neighbour, is_tied(neighbour) ? weight * share : weight, sums);
    }
  }
  return sums;
}

std::span<const double> Relief::outcomes_at(std::size_t point) const {
  return {outcome_.data() + tree_.starts()[point], outcome_.data() + tree_.starts()[point + 1]};
}

void Relief::add_neighbour(std::size_t point, const PointTree::Neighbour& neighbour, double weight,
                           ReliefSums& sums) const {
  const std::span<const double> own = outcomes_at(point);
  const double outcome = weight * sum_of_differences(own, outcomes_at(neighbour.point));
  const double pairs = weight * static_cast<double>(own.size() * neighbour.rows);
  sums.outcome += outcome;
  for (std::size_t i = 0; i < attribute_count_; ++i) {
    const double gap = tree_.gap(i, point, neighbour.point);
    sums.attribute[i] += pairs * gap;
    sums.both[i] += outcome * gap;
  }
}

}  // namespace triplemill::stats
