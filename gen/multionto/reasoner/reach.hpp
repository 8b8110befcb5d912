// All pairs of one role on a closure, with those that subproperties, transitivity and chains imply.
#pragma once

#include "gen/multionto/reasoner/closure.hpp"

namespace triplemill::gen::multionto {

/// A nominal can join a million nodes to a million others. So the successors of a node are a large
/// set, which is stored once for all nodes that have it, and a few more of its own.
class Reach {
 public:
  using Nodes = std::span<const Node>;

  /// Both parts are sorted, and they have no node in common.
  struct Successors {
    Nodes own;
    Nodes shared;
    /// Equal numbers stand for the same shared part, and 0 for the empty one.
    std::uint32_t shared_id = 0;

    [[nodiscard]] bool contains(Node node) const;
  };

  Reach(const Closure& closure, RoleId role);

  [[nodiscard]] Successors successors(Node representative) const;
  [[nodiscard]] std::size_t bytes() const;

 private:
  class Builder;

  struct Row {
    /// Of its own nodes, in `own_`.
    std::size_t begin = 0;
    std::uint32_t size = 0;
    std::uint32_t shared_id = 0;
  };

  /// For each node. Row 0 is empty.
  std::vector<std::uint32_t> row_of_;
  std::vector<Row> rows_{1};
  std::vector<Node> own_;
  std::vector<std::vector<Node>> shared_{1};
};

}  // namespace triplemill::gen::multionto
