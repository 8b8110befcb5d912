#include "stats/neighbours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

namespace triplemill::stats {
namespace {

constexpr std::size_t leaf_points = 48;

double gap_of(double difference, bool is_nominal) {
  return is_nominal && difference > 0 ? 1 : difference;
}

}  // namespace

PointTree::PointTree(const std::vector<Attribute>& attributes, std::size_t rows) {
  const auto is_before = [&](std::size_t a, std::size_t b) {
    for (const Attribute& attribute : attributes) {
      if (attribute.values[a] != attribute.values[b])
        return attribute.values[a] < attribute.values[b];
    }
    return false;
  };
  std::vector<std::size_t> sorted(rows);
  std::iota(sorted.begin(), sorted.end(), 0);
  std::ranges::sort(sorted, is_before);
  // The first row of each point stands for it.
  std::vector<std::size_t> samples;
  std::vector<std::span<const std::size_t>> rows_of(rows);
  for (auto run = sorted.begin(); run != sorted.end();) {
    const auto end =
        std::find_if(run, sorted.end(), [&](auto row) { return is_before(*run, row); });
    samples.push_back(*run);
    rows_of[*run] = {run, end};
    run = end;
  }

  nodes_.push_back({0, samples.size()});
  for (std::size_t node = 0; rows > 0 && node < nodes_.size(); ++node)
    split(node, attributes, samples);

  starts_.push_back(0);
  for (const std::size_t sample : samples) {
    rows_.insert(rows_.end(), rows_of[sample].begin(), rows_of[sample].end());
    starts_.push_back(rows_.size());
  }
  for (const Attribute& attribute : attributes) {
    Attribute& own = attributes_.emplace_back(Attribute{{}, attribute.is_nominal});
    own.values.reserve(samples.size());
    for (const std::size_t sample : samples) own.values.push_back(attribute.values[sample]);
  }
}

void PointTree::split(std::size_t node, const std::vector<Attribute>& attributes,
                      std::span<std::size_t> samples) {
  const auto [begin, end, children] = nodes_[node];
  samples = samples.subspan(begin, end - begin);
  const std::vector<double>* widest = nullptr;
  double widest_gap = 0;
  for (const Attribute& attribute : attributes) {
    double least = attribute.values[samples[0]];
    double most = least;
    for (const std::size_t sample : samples) {
      least = std::min(least, attribute.values[sample]);
      most = std::max(most, attribute.values[sample]);
    }
    boxes_.emplace_back(least, most);
    if (gap_of(most - least, attribute.is_nominal) > widest_gap) {
      widest_gap = gap_of(most - least, attribute.is_nominal);
      widest = &attribute.values;
    }
  }
  if (samples.size() <= leaf_points || widest == nullptr) return;

  const auto value_of = [&](std::size_t sample) { return (*widest)[sample]; };
  const auto middle = samples.begin() + std::ssize(samples) / 2;
  std::ranges::nth_element(samples, middle, {}, value_of);
  // On a grid many points have the median. They go to one side, so that the boxes lie apart.
  const double median = value_of(*middle);
  const auto low =
      std::partition(samples.begin(), middle, [&](auto at) { return value_of(at) < median; });
  const auto high =
      std::partition(middle, samples.end(), [&](auto at) { return value_of(at) == median; });
  const bool cuts_low =
      high == samples.end() || (low != samples.begin() && middle - low < high - middle);
  const std::size_t cut = begin + ((cuts_low ? low : high) - samples.begin());
  nodes_[node].children = nodes_.size();
  nodes_.insert(nodes_.end(), {{begin, cut}, {cut, end}});
}

double PointTree::gap(std::size_t attribute, std::size_t a, std::size_t b) const {
  const auto& [values, is_nominal] = attributes_[attribute];
  return gap_of(std::abs(values[a] - values[b]), is_nominal);
}

void PointTree::find(std::size_t point, std::size_t count, Search& search) const {
  search.found.clear();
  search.nearest.assign(count, std::numeric_limits<double>::infinity());
  descend(point, 0, search);
  std::erase_if(search.found, [&](const Neighbour& neighbour) {
    return neighbour.distance > search.reach() + tie_tolerance;
  });
}

double PointTree::distance_to_box(std::size_t point, std::size_t node) const {
  const auto* box = boxes_.data() + node * attributes_.size();
  double distance = 0;
  for (const auto& [values, is_nominal] : attributes_) {
    const double own = values[point];
    const double outside = std::abs(own - std::min(std::max(own, box->first), box->second));
    distance += is_nominal ? gap_of(outside, true) : outside;
    ++box;
  }
  return distance;
}

void PointTree::descend(std::size_t point, std::size_t node, Search& search) const {
  const std::size_t first = nodes_[node].children;
  if (first == 0) {
    scan(point, nodes_[node], search);
    return;
  }
  const std::array distances{distance_to_box(point, first), distance_to_box(point, first + 1)};
  const std::size_t nearer = distances[1] < distances[0] ? 1 : 0;
  for (const std::size_t side : {nearer, 1 - nearer}) {
    if (distances[side] <= search.reach() + tie_tolerance) descend(point, first + side, search);
  }
}

void PointTree::scan(std::size_t point, const Node& leaf, Search& search) const {
  const std::size_t size = leaf.end - leaf.begin;
  std::array<double, leaf_points> distances{};
  for (const auto& [all, is_nominal] : attributes_) {
    const double own = all[point];
    const double* values = &all[leaf.begin];
    if (is_nominal) {
      for (std::size_t i = 0; i < size; ++i) distances[i] += values[i] == own ? 0 : 1;
    } else {
      for (std::size_t i = 0; i < size; ++i) distances[i] += std::abs(values[i] - own);
    }
  }
  std::vector<double>& nearest = search.nearest;
  for (std::size_t i = 0; i < size; ++i) {
    if (distances[i] > search.reach() + tie_tolerance) continue;
    const std::size_t other = leaf.begin + i;
    const std::size_t rows = starts_[other + 1] - starts_[other] - (other == point ? 1 : 0);
    if (rows > 0) search.found.push_back({other, rows, distances[i]});
    for (std::size_t row = 0; row < rows && distances[i] < search.reach(); ++row) {
      std::ranges::pop_heap(nearest);
      nearest.back() = distances[i];
      std::ranges::push_heap(nearest);
    }
  }
}

}  // namespace triplemill::stats
