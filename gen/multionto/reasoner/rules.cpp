#include "gen/multionto/reasoner/rules.hpp"

#include <algorithm>

#include "gen/multionto/reasoner/lemmas.hpp"

namespace triplemill::gen::multionto {
namespace {

/// A class expression whose operands are classes. Equal expressions get the same class.
struct Shape {
  enum class Kind { name, nominal, both, either, complement, self, all, at_least, at_most };

  Kind kind = Kind::name;
  ClassId first = thing;
  ClassId second = thing;
  RoleId role = 0;
  /// A cardinality, or the node of a nominal.
  std::uint32_t number = 0;

  auto operator<=>(const Shape&) const = default;
};

/// An expression that is a condition is recognised: rules put its members into its class. One that
/// is a consequence is unfolded: rules make it true of the members of its class.
class Translator {
 public:
  Translator(Rules& rules, OpenConditions& open)
      : rules_(rules), open_(open), shapes_(rules.implications.size()) {}

  void read(const Axiom& axiom, const Document& document) {
    const auto side_class = [&](std::size_t side) {
      return class_of(*axiom.sides[side].expression, document.ontologies[side]);
    };
    const auto role = [&] {
      return rules_.roles.id(document.ontologies[left], axiom.sides[left].roles[0]);
    };
    switch (axiom.kind) {
      case AxiomKind::sub_class:
      case AxiomKind::equivalent_class:
      case AxiomKind::disjoint_class: {
        const ClassId first = side_class(left);
        const ClassId second = side_class(right);
        if (axiom.kind == AxiomKind::disjoint_class) return include(both(first, second), nothing);
        if (axiom.kind == AxiomKind::equivalent_class) include(second, first);
        return include(first, second);
      }
      case AxiomKind::domain:
      case AxiomKind::range: {
        const ClassId filler = side_class(right);
        unfold(filler);
        return pass_on(thing, axiom.kind == AxiomKind::range ? role() : inverted(role()), filler);
      }
      case AxiomKind::functional:
        return include(thing, class_of({Kind::at_most, thing, thing, role(), 1}));
      case AxiomKind::inverse_functional:
        return include(thing, class_of({Kind::at_most, thing, thing, inverted(role()), 1}));
      case AxiomKind::reflexive:
        return rules_.values.push_back({thing, role()});
      default:
        // `Roles` has the other axioms, except those that only forbid, which a consistent web
        // obeys.
        return;
    }
  }

 private:
  using Kind = Shape::Kind;

  struct Entry {
    Shape shape;
    bool is_recognised = false;
    bool is_unfolded = false;
  };

  ClassId new_class(const Shape& shape = {}) {
    shapes_.push_back({shape});
    rules_.implications.emplace_back();
    return static_cast<ClassId>(shapes_.size() - 1);
  }

  ClassId class_of(const Shape& shape) {
    const auto [entry, is_new] = classes_.try_emplace(shape);
    if (!is_new) return entry->second;
    entry->second = new_class(shape);
    if (shape.kind == Kind::nominal) {
      rules_.nominals.push_back({entry->second, shape.number});
    }
    return entry->second;
  }

  ClassId both(ClassId a, ClassId b) {
    return class_of({Kind::both, std::min(a, b), std::max(a, b)});
  }

  ClassId either(ClassId a, ClassId b) {
    return class_of({Kind::either, std::min(a, b), std::max(a, b)});
  }

  ClassId class_of(const Expression& node, std::size_t ontology) {
    std::vector<ClassId> parts;
    parts.reserve(node.operands.size());
    for (const Expression& operand : node.operands) parts.push_back(class_of(operand, ontology));
    for (const unsigned element : elements_of(node.individuals)) {
      parts.push_back(class_of({.kind = Kind::nominal, .number = nominal_node(ontology, element)}));
    }
    const auto restriction = [&](Kind kind) {
      return class_of({kind, parts.empty() ? thing : parts[0], thing,
                       rules_.roles.id(ontology, node.role), node.cardinality});
    };
    switch (node.kind) {
      case ClassKind::named:
        return node.name ? rules_.named_class(ontology, *node.name) : thing;
      case ClassKind::intersection:
        return both(parts[0], parts[1]);
      case ClassKind::union_of:
      case ClassKind::one_of:
        for (std::size_t i = 1; i < parts.size(); ++i) parts[0] = either(parts[0], parts[i]);
        return parts[0];
      case ClassKind::complement:
        return class_of({Kind::complement, parts[0]});
      case ClassKind::all_values:
        return restriction(Kind::all);
      case ClassKind::has_self:
        return restriction(Kind::self);
      case ClassKind::some_values:
      case ClassKind::has_value:
      case ClassKind::min:
      case ClassKind::min_qualified:
        return restriction(Kind::at_least);
      case ClassKind::max:
      case ClassKind::max_qualified:
        return restriction(Kind::at_most);
      default: {
        const ClassId at_least = restriction(Kind::at_least);
        return both(at_least, restriction(Kind::at_most));
      }
    }
  }

  void include(ClassId condition, ClassId consequence) {
    recognise(condition);
    unfold(consequence);
    rules_.imply(condition, thing, consequence);
  }

  // Each inner state of the role's automaton becomes a class, so the filler travels along whole
  // paths and the edges that transitivity and chains imply are never stored.
  void pass_on(ClassId owner, RoleId role, ClassId filler) {
    if (filler == thing) return;
    const Automaton& automaton = rules_.roles.automaton(role);
    std::vector<ClassId> states{owner, filler};
    while (states.size() < automaton.states) states.push_back(new_class());
    for (const auto& [from, step, to] : automaton.transitions) {
      for (const RoleId part : rules_.roles.below(step)) {
        rules_.universals[part].push_back({states[from], states[to]});
      }
    }
  }

  void recognise(ClassId id) {
    if (std::exchange(shapes_[id].is_recognised, true)) return;
    const auto [kind, first, second, role, number] = shapes_[id].shape;
    if (kind != Kind::complement && kind != Kind::at_most) {
      recognise(first);
      recognise(second);
    }
    if (kind == Kind::both) rules_.imply(first, second, id);
    if (kind == Kind::either) {
      rules_.imply(first, thing, id);
      rules_.imply(second, thing, id);
    }
    if (kind == Kind::self) rules_.loop_tests.push_back({id, role});
    if (kind == Kind::at_least && number == 1) return pass_on(first, inverted(role), id);
    if (kind == Kind::complement) {
      unfold(first);
      rules_.imply(id, first, nothing);
      open_.choices.push_back({thing, {id, first}});
    }
    if (kind == Kind::all) open_.universals.push_back({id, role, first});
    if (kind == Kind::at_most) open_.limits.push_back({id, role, first});
    if (kind == Kind::complement || kind >= Kind::all) rules_.is_horn = false;
  }

  void unfold(ClassId id) {
    if (std::exchange(shapes_[id].is_unfolded, true)) return;
    const auto [kind, first, second, role, number] = shapes_[id].shape;
    if (kind == Kind::complement || kind == Kind::at_most) {
      recognise(first);
    } else {
      unfold(first);
      unfold(second);
    }
    if (kind == Kind::both) {
      rules_.imply(id, thing, first);
      rules_.imply(id, thing, second);
    }
    if (kind == Kind::either) open_.choices.push_back({id, {first, second}});
    if (kind == Kind::complement) rules_.imply(id, first, nothing);
    if (kind == Kind::self) rules_.values.push_back({id, role});
    if (kind == Kind::all) pass_on(id, role, first);
    if (kind == Kind::at_least && shapes_[first].shape.kind == Kind::nominal) {
      rules_.values.push_back({id, role, shapes_[first].shape.number});
    } else if (kind == Kind::at_least) {
      rules_.existentials.push_back({id, role, first});
    }
    if (kind == Kind::at_most && number == 1) rules_.at_most_one.push_back({id, role, first});
    if (kind == Kind::either || (kind >= Kind::at_least && number > 1)) rules_.is_horn = false;
  }

  Rules& rules_;
  OpenConditions& open_;
  /// For each class.
  std::vector<Entry> shapes_;
  std::map<Shape, ClassId> classes_;
};

}  // namespace

Rules::Rules(const std::vector<Vocabulary>& vocabularies, std::span<const Document> documents)
    : roles(vocabularies, documents), implications(2), universals(roles.count()) {
  for (const Vocabulary& vocabulary : vocabularies) {
    first_class.push_back(static_cast<ClassId>(implications.size()));
    implications.resize(implications.size() + vocabulary.classes.size());
  }
  OpenConditions open;
  Translator translator(*this, open);
  for (const Document& document : documents) {
    for (const Axiom& axiom : document.axioms) translator.read(axiom, document);
  }
  for (std::vector<Universal>& some : universals) {
    std::ranges::sort(some);
    some.erase(std::ranges::unique(some).begin(), some.end());
  }
  if (!is_horn) add_lemmas(open, *this);
}

void Rules::imply(ClassId a, ClassId b, ClassId implied) {
  implications[a].push_back({b, implied});
  if (b != thing) implications[b].push_back({a, implied});
}

// The closure is exact if it can be made a model. For that, each node that needs an unnamed
// successor gets its own copy of one. Only a limit on the number of neighbours could forbid that.
bool Rules::finds_all_members() const {
  return is_horn && (existentials.empty() || at_most_one.empty());
}

// A path through unnamed individuals can imply a pair too, and such paths are not followed.
bool Rules::finds_all_pairs(RoleId role) const {
  if (!finds_all_members()) return false;
  const Automaton& automaton = roles.automaton(role);
  if (automaton.transitions.size() == 1) return true;
  for (const Automaton::Transition& transition : automaton.transitions) {
    for (const Restriction& existential : existentials) {
      if (roles.is_below(existential.role, transition.role) ||
          roles.is_below(inverted(existential.role), transition.role)) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace triplemill::gen::multionto
