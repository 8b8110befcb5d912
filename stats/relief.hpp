// ReliefF for a numeric outcome (RReliefF, Robnik-Šikonja and Kononenko): which parameters matter.
#pragma once

#include <cstddef>
#include <vector>

namespace triplemill::stats {

struct Attribute {
  std::vector<double> values;
  /// The values only name things: two differ by 1 or not at all.
  bool is_nominal = false;
};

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

  /// Rows tied at the distance of the last neighbour share its weight, so order does not matter.
  [[nodiscard]] ReliefSums sum_rows(std::size_t begin, std::size_t end) const;

 private:
  void measure_distances(std::size_t row, std::vector<double>& distances) const;
  void add_neighbour(std::size_t row, std::size_t other, double weight, ReliefSums& sums) const;

  std::vector<Attribute> attributes_;
  std::vector<double> outcome_;
  std::size_t neighbours_;
};

}  // namespace triplemill::stats
