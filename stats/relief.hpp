// ReliefF for a numeric outcome (RReliefF, Robnik-Šikonja and Kononenko): which parameters matter.
#pragma once

#include <cstddef>
#include <vector>

#include "stats/neighbours.hpp"

namespace triplemill::stats {

/// Scales the values to 0..1 by their range. Constant ones become 0.
void scale_to_unit(std::vector<double>& values);

/// The sums over some of the rows. Those of different rows can be merged.
struct ReliefSums {
  double rows = 0;
  double outcome = 0;
  std::vector<double> attribute;
  std::vector<double> both;

  void merge(const ReliefSums& other);
  /// One for each attribute, from the sums over all rows.
  [[nodiscard]] std::vector<double> weights() const;
};

class Relief {
 public:
  /// Attributes and outcome are scaled to 0..1 by their range. That makes the MostoBM paper's
  /// normalisation of the outcome, (v - min) / max, change nothing, so it is not applied.
  Relief(std::vector<Attribute> attributes, std::vector<double> outcome, std::size_t neighbours);

  /// Ranges count in an order of its own, and those that tile all rows give the sums of all. Rows
  /// tied at the distance of the last neighbour share its weight, so their order does not matter.
  [[nodiscard]] ReliefSums sum_rows(std::size_t begin, std::size_t end) const;

 private:
  [[nodiscard]] std::span<const double> outcomes_at(std::size_t point) const;
  void add_neighbour(std::size_t point, const PointTree::Neighbour& neighbour, double weight,
                     ReliefSums& sums) const;

  std::size_t attribute_count_;
  std::size_t neighbours_;
  PointTree tree_;
  /// In the order of the tree's rows, and ascending within a point.
  std::vector<double> outcome_;
};

}  // namespace triplemill::stats
