// The properties of a web and their inverses, and the paths that imply each of them.
#pragma once

#include <map>
#include <span>

#include "gen/multionto/web/web.hpp"

namespace triplemill::gen::multionto {

/// An even number is a property, and the next one is its inverse.
using RoleId = std::uint32_t;

constexpr RoleId inverted(RoleId role) { return role ^ 1; }

/// A nondeterministic automaton that accepts a path of edges if it implies a role between its ends.
/// No transition leads to the first state, and none leaves the last.
struct Automaton {
  static constexpr std::uint32_t first = 0;
  static constexpr std::uint32_t last = 1;

  /// It takes one edge of this role, or of any role below it.
  struct Transition {
    std::uint32_t from = 0;
    RoleId role = 0;
    std::uint32_t to = 0;
  };

  std::uint32_t states = 2;
  std::vector<Transition> transitions;
};

class Roles {
 public:
  Roles(const std::vector<Vocabulary>& vocabularies, std::span<const Document> documents);

  [[nodiscard]] std::size_t count() const { return children_.size(); }
  [[nodiscard]] RoleId id(std::size_t ontology, const Role& role) const;
  /// The role itself and its subproperties, sorted.
  [[nodiscard]] const std::vector<RoleId>& below(RoleId role) const;
  [[nodiscard]] bool is_below(RoleId part, RoleId whole) const;
  [[nodiscard]] const Automaton& automaton(RoleId role) const;

 private:
  using States = std::vector<std::uint32_t>;

  void read(const Axiom& axiom, const Document& document);
  void include(RoleId part, RoleId whole);
  void add_paths(Automaton& automaton, const States& from, RoleId role, const States& to) const;
  void add_step(Automaton& automaton, const States& from, RoleId role, const States& to) const;

  /// For each ontology.
  std::vector<RoleId> first_role_;
  std::vector<std::vector<RoleId>> children_;
  /// For each role, the pairs of roles whose composition is said to imply it.
  std::vector<std::vector<std::array<RoleId, 2>>> chains_;
  std::vector<bool> is_transitive_;
  mutable std::vector<std::vector<RoleId>> below_;
  mutable std::map<RoleId, Automaton> automata_;
};

}  // namespace triplemill::gen::multionto
