#include "gen/multionto/web/axiom.hpp"

#include <fmt/format.h>

namespace triplemill::gen::multionto {
namespace {

std::size_t draw_index(const Weights& weights, Random& random) {
  double rest = random.fraction() * sum_of(weights);
  std::size_t index = 0;
  for (std::size_t i = 0; i < weights.size() && rest >= 0; ++i) {
    if (weights[i] > 0) index = i;
    rest -= weights[i];
  }
  return index;
}

// A Gaussian of mean 1 and deviation 1, rounded, and drawn again below 1. As a table it does not
// depend on a library's logarithm.
unsigned draw_cardinality(Random& random) {
  static const Weights chances{0.382925, 0.241730, 0.060598, 0.005977, 0.000229};
  return 1 + static_cast<unsigned>(draw_index(chances, random));
}

class TreeDrawer {
 public:
  TreeDrawer(const Profile& profile, Random& random, Draws& draws)
      : profile_(profile), language_(*profile.language), random_(random), draws_(draws) {}

  Axiom axiom(bool is_mapping, unsigned depth) {
    using enum AxiomKind;
    Axiom axiom{is_mapping ? draw<AxiomKind>(profile_.mapping_axioms(), draws_.mapping_axioms)
                           : draw<AxiomKind>(profile_.axioms, draws_.axioms)};
    auto& [first, second] = axiom.sides;
    switch (axiom.kind) {
      case sub_class:
      case equivalent_class:
      case disjoint_class:
        if (axiom.kind == equivalent_class && language_.is_horn) depth = 1;
        if (axiom.kind == disjoint_class && language_.has_plain_disjointness) depth = 1;
        first.expression = expression(left, depth);
        second.expression =
            expression(axiom.kind == disjoint_class ? negated(right) : right, depth);
        break;
      case chain:
        first.roles.push_back(role(left));
        [[fallthrough]];
      case sub_property:
      case equivalent_property:
      case disjoint_property:
        first.roles.push_back(role(left));
        second.roles.push_back(role(right));
        break;
      case domain:
      case range:
        second.expression = expression(right, language_.is_flat ? 1 : depth);
        [[fallthrough]];
      default:
        first.roles.emplace_back();
    }
    return axiom;
  }

 private:
  template <class Kind>
  Kind draw(const Weights& weights, Draws::Counts& counts) {
    const std::size_t index = draw_index(weights, random_);
    ++counts[index];
    return static_cast<Kind>(index);
  }

  [[nodiscard]] std::size_t negated(std::size_t side) const {
    return language_.is_horn ? left : side;
  }

  Role role(std::size_t side) {
    return {draw<PropertyKind>(profile_.properties[side], draws_.properties[side]) ==
            PropertyKind::inverse};
  }

  Expression expression(std::size_t side, unsigned depth) {
    using enum ClassKind;
    if (depth <= 1) return {};
    Expression node{draw<ClassKind>(profile_.classes[side], draws_.classes[side])};
    const unsigned below = language_.is_flat ? 1 : depth - 1;
    if (is_restriction(node.kind)) node.role = role(side);
    if (has_number(node.kind) && !language_.has_only_cardinality_one) {
      node.cardinality = draw_cardinality(random_);
    }
    if (node.kind == intersection || node.kind == union_of) {
      node.operands.push_back(expression(side, below));
      node.operands.push_back(expression(side, below));
    } else if (node.kind == complement || node.kind == max_qualified) {
      node.operands.push_back(expression(negated(side), below));
    } else if (has_filler(node.kind)) {
      node.operands.push_back(expression(side, language_.has_plain_fillers ? 1 : below));
      if (language_.has_plain_fillers && side == left) node.operands[0].name.reset();
    }
    return node;
  }

  const Profile& profile_;
  const Language& language_;
  Random& random_;
  Draws& draws_;
};

std::string describe(const Role& role) {
  return fmt::format("{}P{}", role.is_inverse ? "^" : "", role.name);
}

}  // namespace

Axiom draw_axiom(const Profile& profile, bool is_mapping, unsigned depth, Random& random,
                 Draws& draws) {
  return TreeDrawer(profile, random, draws).axiom(is_mapping, depth);
}

std::string describe(const Expression& expression) {
  if (expression.kind == ClassKind::named) {
    return expression.name ? fmt::format("C{}", *expression.name) : "Thing";
  }
  io::Strings parts;
  if (has_number(expression.kind)) parts.push_back(std::to_string(expression.cardinality));
  if (is_restriction(expression.kind)) parts.push_back(describe(expression.role));
  for (const unsigned x : elements_of(expression.individuals)) {
    parts.push_back(fmt::format("i{}", x));
  }
  for (const Expression& operand : expression.operands) parts.push_back(describe(operand));
  return fmt::format("{}({})", class_names()[static_cast<std::size_t>(expression.kind)],
                     io::join(parts, " "));
}

std::string describe(const Axiom& axiom) {
  io::Strings parts;
  for (const Side& side : axiom.sides) {
    if (side.expression) parts.push_back(describe(*side.expression));
    for (const Role& role : side.roles) parts.push_back(describe(role));
  }
  return fmt::format("{}({})", axiom_names()[static_cast<std::size_t>(axiom.kind)],
                     io::join(parts, " "));
}

}  // namespace triplemill::gen::multionto
