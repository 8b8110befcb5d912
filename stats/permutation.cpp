#include "stats/permutation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "stats/relief.hpp"
#include "stats/summary.hpp"

namespace triplemill::stats {
namespace {

// Unlike the distributions of <random>, its engines give the same numbers in every library.
template <class Item>
void shuffle_with(std::mt19937_64& random, std::vector<Item>& items) {
  for (std::size_t size = items.size(); size > 1; --size)
    std::swap(items[size - 1], items[random() % size]);
}

/// Each row with each of its neighbours.
struct NeighbourPairs {
  std::vector<std::pair<std::size_t, std::size_t>> rows;
  /// For each attribute, its difference in each pair.
  std::vector<std::vector<double>> gaps;
};

double gap_between(const Attribute& attribute, std::size_t a, std::size_t b) {
  const double gap = std::abs(attribute.values[a] - attribute.values[b]);
  return attribute.is_nominal && gap > 0 ? 1 : gap;
}

NeighbourPairs neighbour_pairs(const std::vector<Attribute>& attributes, std::size_t rows,
                               std::size_t neighbours) {
  NeighbourPairs pairs{{}, std::vector<std::vector<double>>(attributes.size())};
  // Ties are broken in a random order, so that no attribute is favoured by the order of the grid.
  const std::vector<std::size_t> order = seeded_order(rows, 0);
  std::vector<std::pair<double, std::size_t>> others(rows - 1);
  for (std::size_t at = 0; at < rows; ++at) {
    const auto row_after = [&](std::size_t step) { return order[(at + step) % rows]; };
    for (std::size_t step = 1; step < rows; ++step) {
      const std::size_t other = row_after(step);
      double distance = 0;
      for (const Attribute& attribute : attributes)
        distance += gap_between(attribute, order[at], other);
      others[step - 1] = {std::round(distance * 1e9), step};
    }
    std::ranges::partial_sort(others, others.begin() + static_cast<std::ptrdiff_t>(neighbours));
    for (const auto& [distance, step] : std::span(others).first(neighbours)) {
      pairs.rows.emplace_back(order[at], row_after(step));
      for (std::size_t i = 0; i < attributes.size(); ++i)
        pairs.gaps[i].push_back(gap_between(attributes[i], order[at], row_after(step)));
    }
  }
  return pairs;
}

}  // namespace

std::vector<std::size_t> seeded_order(std::size_t size, std::size_t random_seed) {
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::mt19937_64 random(random_seed);
  shuffle_with(random, order);
  return order;
}

void standardize(Scores& scores) {
  std::vector<double> column(scores.size());
  for (std::size_t i = 0; i < scores[0].size(); ++i) {
    std::ranges::transform(scores, column.begin(), [&](const auto& row) { return row[i]; });
    const double centre = mean(column);
    const double deviation = std::sqrt(variance(column));
    for (auto& row : scores) row[i] = deviation > tie_tolerance ? (row[i] - centre) / deviation : 0;
  }
}

Scores shuffled_relief_scores(std::vector<Attribute> attributes, std::vector<double> outcome,
                              std::size_t neighbours, std::size_t shuffles) {
  if (outcome.size() < 2) return {shuffles + 1, std::vector<double>(attributes.size())};
  for (Attribute& attribute : attributes) scale_to_unit(attribute.values);
  scale_to_unit(outcome);
  const NeighbourPairs pairs =
      neighbour_pairs(attributes, outcome.size(), std::min(neighbours, outcome.size() - 1));
  ReliefSums sums{.rows = static_cast<double>(pairs.rows.size())};
  for (const auto& gaps : pairs.gaps)
    sums.attribute.push_back(std::accumulate(gaps.begin(), gaps.end(), 0.0));
  sums.both.resize(attributes.size());

  Scores scores;
  std::mt19937_64 random(outcome.size());
  std::vector<double> changes(pairs.rows.size());
  for (; scores.size() <= shuffles; shuffle_with(random, outcome)) {
    std::ranges::transform(pairs.rows, changes.begin(), [&](const auto& pair) {
      return std::abs(outcome[pair.first] - outcome[pair.second]);
    });
    sums.outcome = std::reduce(changes.begin(), changes.end());
    for (std::size_t i = 0; i < attributes.size(); ++i)
      sums.both[i] =
          std::transform_reduce(changes.begin(), changes.end(), pairs.gaps[i].begin(), 0.0);
    scores.push_back(sums.weights());
  }
  standardize(scores);
  return scores;
}

double permutation_threshold(std::vector<double> largest_scores, double alpha) {
  const auto allowed =
      static_cast<std::size_t>(alpha * static_cast<double>(largest_scores.size()) + 1e-9);
  largest_scores.erase(largest_scores.begin());
  std::ranges::sort(largest_scores, std::greater());
  return largest_scores[std::max<std::size_t>(allowed, 1) - 1];
}

}  // namespace triplemill::stats
