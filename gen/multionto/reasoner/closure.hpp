// What follows about the individuals of a web: their classes, their edges, and which are the same.
//
// The axioms become rules (rules.hpp), and the rules are applied in rounds until nothing changes.
// Each individual is a node, and nodes that are the same are merged into one representative, so a
// million names for one thing cost no more than one. A node has a type, which is the set of all its
// classes (types.hpp), and each edge passes classes between the types at its two ends. An edge is
// stored only under the property that it was stated or made with. Subproperties, transitivity and
// chains are applied as the classes travel, and again when a query needs the pairs (reach.hpp).
//
// An existential restriction asks for a successor that may have no name. All such successors that
// start with the same type share one unnamed node, which stands for every individual of that type.
// There is no edge to it, because it must not learn from one predecessor what holds for another.
// Instead each predecessor looks the node up and takes the classes that it passes back.
//
// The web is consistent, so no rule has to look for contradictions. Everything found is entailed,
// and `Rules` says when everything entailed is found.
#pragma once

#include <unordered_map>

#include "gen/multionto/reasoner/types.hpp"

namespace triplemill::gen::multionto {

class Closure {
 public:
  struct Pair {
    Node subject = 0;
    Node object = 0;

    auto operator<=>(const Pair&) const = default;
  };

  /// The rules have to outlive it.
  Closure(const Rules& rules, Node individuals);

  void add_member(Node node, ClassId id);
  void add_edge(Node subject, RoleId role, Node object);
  void merge(Node a, Node b);
  /// Applies the rules. It comes after all of the above and before all of the below.
  void saturate();

  [[nodiscard]] const Rules& rules() const { return rules_; }
  /// The individuals, and after them the unnamed nodes.
  [[nodiscard]] Node nodes() const { return static_cast<Node>(states_.size()); }
  /// The lowest of the nodes that are the same as this one.
  [[nodiscard]] Node representative(Node node) const { return states_[node].parent; }
  [[nodiscard]] bool is_member(Node representative, ClassId id) const {
    return types_.holds(states_[representative].type, id);
  }
  /// Between representatives. For an inverse role they are those of its property, not turned round.
  [[nodiscard]] const std::vector<Pair>& edges(RoleId role) const { return edges_[role / 2].pairs; }

 private:
  struct State {
    Node parent = 0;
    TypeId type = Types::plain;
    /// The number of the last sweep over the edges in or after which it changed.
    std::uint32_t changed_at = 0;
    /// The type that it had when its values and nominals were last seen to.
    std::optional<TypeId> applied;
  };

  struct Edges {
    std::vector<Pair> pairs;
    /// How many of them a sweep has seen.
    std::size_t swept = 0;
  };

  /// What the existentials do for any node of one type.
  struct Outcome {
    TypeId type = Types::plain;
    /// The existentials whose successor turned out to be an individual, each with that individual.
    std::vector<std::pair<std::size_t, Node>> successors;
  };

  Node find(Node node);
  void set_type(Node representative, TypeId type);
  void extend(Node representative, TypeId more);
  bool sweep_edges();
  void apply_values_and_nominals();
  void apply_limit(const Rules::Restriction& limit, std::vector<Node>& neighbours);
  void apply_existentials();
  Outcome outcome_of(TypeId type);
  Node unnamed_node(TypeId type);
  void satisfy(std::size_t existential, Node node, Node successor);

  const Rules& rules_;
  Node individuals_;
  Types types_;
  std::vector<State> states_;
  /// For each property.
  std::vector<Edges> edges_;
  /// By the type that they started with.
  std::unordered_map<TypeId, Node> unnamed_;
  /// For each existential and node, whether it was given an edge.
  std::vector<std::vector<bool>> is_satisfied_;
  std::uint32_t sweeps_ = 0;
  std::uint64_t changes_ = 0;
};

}  // namespace triplemill::gen::multionto
