// The axioms of a web as rules of a few shapes, over classes that stand for its class expressions.
#pragma once

#include "gen/multionto/reasoner/roles.hpp"

namespace triplemill::gen::multionto {

using ClassId = std::uint32_t;
/// An individual. The first ones are the nominals, with a place for every ontology and element.
using Node = std::uint32_t;

inline constexpr ClassId thing = 0;
inline constexpr ClassId nothing = 1;

constexpr Node nominal_node(std::size_t ontology, unsigned element) {
  return static_cast<Node>(ontology * element_count + element);
}

/// Every rule follows from the axioms. What they say beyond the rules is left out.
struct Rules {
  Rules(const std::vector<Vocabulary>& vocabularies, std::span<const Document> documents);

  [[nodiscard]] ClassId named_class(std::size_t ontology, std::size_t name) const {
    return first_class[ontology] + static_cast<ClassId>(name);
  }
  /// True if the closure under the rules provably holds every named member of every named class.
  [[nodiscard]] bool finds_all_members() const;
  /// Likewise for the pairs of named individuals that have this role.
  [[nodiscard]] bool finds_all_pairs(RoleId role) const;
  /// Adds that the members of both `a` and `b` are members of `implied`.
  void imply(ClassId a, ClassId b, ClassId implied);

  /// With the class that lists it, `other` implies `implied`.
  struct Implication {
    ClassId other = thing;
    ClassId implied = thing;
  };
  struct Restriction {
    ClassId owner = thing;
    RoleId role = 0;
    ClassId filler = thing;
  };
  /// A member of `owner` passes `filler` along an edge.
  struct Universal {
    ClassId owner = thing;
    ClassId filler = thing;

    auto operator<=>(const Universal&) const = default;
  };
  /// The members of `owner` have an edge to `target`, or to themselves if there is none.
  struct Value {
    ClassId owner = thing;
    RoleId role = 0;
    std::optional<Node> target;
  };
  struct Nominal {
    ClassId owner = thing;
    Node node = 0;
  };

  Roles roles;
  /// For each ontology.
  std::vector<ClassId> first_class;
  /// For each class, so that its size is the number of classes.
  std::vector<std::vector<Implication>> implications;
  /// For each role, sorted.
  std::vector<std::vector<Universal>> universals;
  std::vector<Restriction> existentials;
  std::vector<Restriction> at_most_one;
  std::vector<Value> values;
  /// Whatever has an edge of the role to itself is a member of the owner.
  std::vector<Restriction> loop_tests;
  /// Each individual that an axiom names, with the class that holds only it.
  std::vector<Nominal> nominals;
  /// No axiom needs reasoning by cases, or more than one unnamed successor.
  bool is_horn = true;
};

}  // namespace triplemill::gen::multionto
