// An axiom as a parse tree, and the drawing of its constructors.
#pragma once

#include <optional>

#include "gen/multionto/web/model.hpp"
#include "gen/multionto/web/profile.hpp"

namespace triplemill::gen::multionto {

/// A property, or its inverse.
struct Role {
  bool is_inverse = false;
  std::size_t name = 0;
};

struct Expression {
  ClassKind kind = ClassKind::named;
  /// Of a named class; without one it is owl:Thing.
  std::optional<std::size_t> name = 0;
  Role role;
  unsigned cardinality = 1;
  /// Of oneOf and hasValue.
  Set individuals = 0;
  std::vector<Expression> operands;
};

/// Its names belong to the ontology of its side: the two differ in a mapping.
struct Side {
  std::optional<Expression> expression;
  /// Two on the left of a chain.
  std::vector<Role> roles;
};

struct Axiom {
  AxiomKind kind = AxiomKind::sub_class;
  std::array<Side, 2> sides;
};

/// How often each constructor was drawn. A place where only a name can stand is no draw.
struct Draws {
  using Counts = std::vector<std::uint64_t>;

  Counts axioms = Counts(axiom_names().size());
  Counts mapping_axioms = axioms;
  std::array<Counts, 2> classes{Counts(class_names().size()), Counts(class_names().size())};
  std::array<Counts, 2> properties{Counts(property_names().size()),
                                   Counts(property_names().size())};
};

/// The constructors alone; the names are still to be chosen.
Axiom draw_axiom(const Profile& profile, bool is_mapping, unsigned depth, Random& random,
                 Draws& draws);

/// The same for equal axioms, and short enough for a message.
std::string describe(const Axiom& axiom);
std::string describe(const Expression& expression);

}  // namespace triplemill::gen::multionto
