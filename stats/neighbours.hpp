// The nearest neighbours of points by the sum of absolute differences, in a k-d tree.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace triplemill::stats {

struct Attribute {
  std::vector<double> values;
  /// The values only name things: two differ by 1 or not at all.
  bool is_nominal = false;
};

/// Equal distances on a grid are sums of different terms, and so differ by rounding.
constexpr double tie_tolerance = 1e-12;

/// Rows with the same values are one point, so a repeated scenario adds no search.
class PointTree {
 public:
  struct Neighbour {
    std::size_t point;
    /// Its rows, less the row for which is searched.
    std::size_t rows;
    double distance;
  };

  /// Memory that one search leaves to the next.
  struct Search {
    std::vector<Neighbour> found;
    /// A heap of the least distances so far.
    std::vector<double> nearest;

    [[nodiscard]] double reach() const { return nearest.front(); }
  };

  PointTree(std::vector<Attribute> attributes, std::size_t rows);

  /// The rows, point after point.
  [[nodiscard]] const std::vector<std::size_t>& rows() const { return rows_; }
  /// Where each point's rows begin among them, and then their number.
  [[nodiscard]] const std::vector<std::size_t>& starts() const { return starts_; }
  [[nodiscard]] double gap(std::size_t attribute, std::size_t a, std::size_t b) const;

  /// Finds the `count` nearest other rows of a row at `point`, and all that tie with the last.
  void find(std::size_t point, std::size_t count, Search& search) const;

 private:
  struct Node {
    /// Of the points in a leaf, and else of the rows.
    std::size_t begin, end;
    /// Its children lie side by side; 0 in a leaf.
    std::size_t children = 0;
  };

  /// The ranges of one attribute in two sibling nodes.
  struct Boxes {
    std::array<double, 2> least, most;
  };

  void grow(std::size_t node);
  void make_leaf(Node& node);
  [[nodiscard]] std::array<double, 2> distances_to_children(std::size_t point,
                                                            const Node& node) const;
  void descend(std::size_t point, const Node& node, Search& search) const;
  void scan(std::size_t point, const Node& leaf, Search& search) const;
  void offer(std::size_t point, std::size_t other, double distance, Search& search) const;

  std::vector<std::size_t> rows_, starts_;
  /// Once the tree stands, with a value for each point, and slack behind the last.
  std::vector<Attribute> attributes_;
  std::vector<Node> nodes_;
  /// For each pair of children and each attribute.
  std::vector<Boxes> boxes_;
};

}  // namespace triplemill::stats
