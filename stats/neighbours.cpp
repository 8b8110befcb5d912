#include "stats/neighbours.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>

namespace triplemill::stats {
namespace {

constexpr std::size_t leaf_rows = 64;
/// The distances to so many points are summed side by side, in registers.
constexpr std::size_t lanes = 8;

/// Every processor has vectors of this size.
using Pair [[gnu::vector_size(16)]] = double;
using PairBits [[gnu::vector_size(16)]] = std::int64_t;

Pair pair_at(const double* values) { return Pair{values[0], values[1]}; }

Pair least_of(Pair a, Pair b) { return a < b ? a : b; }

Pair gaps_of(Pair differences, bool is_nominal) {
  if (is_nominal) return differences != 0 ? Pair{1, 1} : Pair{};
  return std::bit_cast<Pair>(std::bit_cast<PairBits>(differences) & INT64_MAX);
}

double gap_of(double difference, bool is_nominal) {
  return is_nominal && difference > 0 ? 1 : difference;
}

std::pair<double, double> range_of(const std::vector<double>& values,
                                   std::span<const std::size_t> rows) {
  double least = values[rows[0]];
  double most = least;
  for (const std::size_t row : rows) {
    least = std::min(least, values[row]);
    most = std::max(most, values[row]);
  }
  return {least, most};
}

/// Puts first the rows with values up to `limit`, and counts them. Unlike std::partition it has no
/// branch to mispredict.
std::size_t partition(std::span<std::size_t> rows, const std::vector<double>& values,
                      double limit) {
  std::size_t low = 0;
  for (std::size_t& row : rows) {
    const bool is_low = values[row] <= limit;
    std::swap(row, rows[low]);
    low += is_low ? 1 : 0;
  }
  return low;
}

}  // namespace

PointTree::PointTree(std::vector<Attribute> attributes, std::size_t rows)
    : rows_(rows), attributes_(std::move(attributes)) {
  std::iota(rows_.begin(), rows_.end(), 0);
  nodes_.push_back({0, rows});
  starts_.reserve(rows + 1);
  if (rows > 0) grow(0);
  std::vector<double> by_point(starts_.size() + lanes);
  for (Attribute& attribute : attributes_) {
    std::ranges::transform(starts_, by_point.begin(),
                           [&](std::size_t start) { return attribute.values[rows_[start]]; });
    attribute.values = by_point;
  }
  starts_.push_back(rows);
}

// Cutting the widest range in the middle takes one pass, and keeps equal rows together.
void PointTree::grow(std::size_t node) {
  const auto [begin, end, children] = nodes_[node];
  const std::span rows(&rows_[begin], end - begin);
  const std::vector<double>* widest = nullptr;
  double widest_gap = 0;
  double middle = 0;
  for (std::size_t at = 0; const auto& [values, is_nominal] : attributes_) {
    const auto [least, most] = range_of(values, rows);
    if (node > 0) {
      Boxes& boxes = boxes_[(node - 1) / 2 * attributes_.size() + at++];
      boxes.least[(node - 1) % 2] = least;
      boxes.most[(node - 1) % 2] = most;
    }
    if (gap_of(most - least, is_nominal) > widest_gap) {
      widest_gap = gap_of(most - least, is_nominal);
      widest = &values;
      middle = std::min(std::midpoint(least, most), std::nextafter(most, least));
    }
  }
  if (rows.size() <= leaf_rows || widest == nullptr) {
    make_leaf(nodes_[node]);
    return;
  }
  const std::size_t cut = begin + partition(rows, *widest, middle);
  const std::size_t first = nodes_[node].children = nodes_.size();
  nodes_.insert(nodes_.end(), {{begin, cut}, {cut, end}});
  boxes_.resize(boxes_.size() + attributes_.size());
  grow(first);
  grow(first + 1);
}

void PointTree::make_leaf(Node& node) {
  const auto is_before = [&](std::size_t a, std::size_t b) {
    for (const Attribute& attribute : attributes_) {
      if (attribute.values[a] != attribute.values[b])
        return attribute.values[a] < attribute.values[b];
    }
    return false;
  };
  std::sort(rows_.data() + node.begin, rows_.data() + node.end, is_before);
  const std::size_t first_point = starts_.size();
  for (std::size_t at = node.begin; at < node.end; ++at) {
    if (at == node.begin || is_before(rows_[at - 1], rows_[at])) starts_.push_back(at);
  }
  node = {first_point, starts_.size()};
}

double PointTree::gap(std::size_t attribute, std::size_t a, std::size_t b) const {
  const auto& [values, is_nominal] = attributes_[attribute];
  return gap_of(std::abs(values[a] - values[b]), is_nominal);
}

void PointTree::find(std::size_t point, std::size_t count, Search& search) const {
  search.found.clear();
  search.nearest.assign(count, std::numeric_limits<double>::infinity());
  descend(point, nodes_[0], search);
  std::erase_if(search.found, [&](const Neighbour& neighbour) {
    return neighbour.distance > search.reach() + tie_tolerance;
  });
}

std::array<double, 2> PointTree::distances_to_children(std::size_t point, const Node& node) const {
  const Boxes* boxes = &boxes_[node.children / 2 * attributes_.size()];
  Pair distances{};
  for (const auto& [values, is_nominal] : attributes_) {
    const Pair own{values[point], values[point]};
    const Pair least = pair_at(boxes->least.data());
    const Pair nearest = least_of(own > least ? own : least, pair_at(boxes->most.data()));
    distances += gaps_of(own - nearest, is_nominal);
    ++boxes;
  }
  return {distances[0], distances[1]};
}

void PointTree::descend(std::size_t point, const Node& node, Search& search) const {
  if (node.children == 0) {
    scan(point, node, search);
    return;
  }
  const std::array distances = distances_to_children(point, node);
  const std::size_t nearer = distances[1] < distances[0] ? 1 : 0;
  for (const std::size_t side : {nearer, 1 - nearer}) {
    if (distances[side] <= search.reach() + tie_tolerance) {
      descend(point, nodes_[node.children + side], search);
    }
  }
}

void PointTree::scan(std::size_t point, const Node& leaf, Search& search) const {
  for (std::size_t first = leaf.begin; first < leaf.end; first += lanes) {
    std::array<Pair, lanes / 2> distances{};
    for (const auto& [values, is_nominal] : attributes_) {
      for (std::size_t i = 0; i < distances.size(); ++i) {
        distances[i] += gaps_of(pair_at(&values[first + 2 * i]) - values[point], is_nominal);
      }
    }
    const Pair least = std::reduce(distances.begin() + 1, distances.end(), distances[0], least_of);
    const double reach = search.reach() + tie_tolerance;
    if (std::min(least[0], least[1]) > reach) continue;
    unsigned near = 0;
    for (std::size_t i = 0; i < lanes; ++i)
      near |= (distances[i / 2][i % 2] <= reach ? 1U : 0U) << i;
    for (; near != 0; near &= near - 1) {
      const std::size_t i = std::countr_zero(near);
      if (first + i < leaf.end) offer(point, first + i, distances[i / 2][i % 2], search);
    }
  }
}

void PointTree::offer(std::size_t point, std::size_t other, double distance, Search& search) const {
  const std::size_t rows = starts_[other + 1] - starts_[other] - (other == point ? 1 : 0);
  if (rows > 0) search.found.push_back({other, rows, distance});
  for (std::size_t row = 0; row < rows && distance < search.reach(); ++row) {
    std::ranges::pop_heap(search.nearest);
    search.nearest.back() = distance;
    std::ranges::push_heap(search.nearest);
  }
}

}  // namespace triplemill::stats
