#include "gen/multionto/web/naming.hpp"

#include <bit>
#include <functional>

namespace triplemill::gen::multionto {
namespace {

// Each attempt may do what the earlier ones could not.
constexpr int first_with_new_names = 16;
constexpr int first_preferring_new_names = 40;
constexpr int first_with_empty_sides = 64;
constexpr int first_with_long_enumerations = 100;
constexpr int attempts = 200;
constexpr int attempts_at_a_row = 200;

/// The elements that a class has to hold, and those that it must not.
struct Bounds {
  Set in = 0;
  Set out = 0;

  [[nodiscard]] bool admit(Set set) const { return (in & ~set) == 0 && (out & set) == 0; }
};

struct Wish {
  Tier lowest = Tier::simple;
  Tier highest = Tier::chained;
  std::function<bool(const Relation&)> fits = [](const Relation&) { return true; };
  /// Makes one that is likely to fit out of a random function.
  std::function<Relation(const Relation&)> make = [](const Relation& any) { return any; };
};

Wish wish_of_characteristic(AxiomKind kind) {
  using enum AxiomKind;
  using R = const Relation&;
  constexpr Tier simple = Tier::simple;
  switch (kind) {
    case transitive:
      return {Tier::transitive, Tier::chained, [](R r) { return is_within(composed(r, r), r); },
              transitive_closure};
    case symmetric:
      return {.fits = [](R r) { return r == inverse_of(r); },
              .make = [](R r) { return united(r, inverse_of(r)); }};
    case reflexive:
      return {.fits = [](R r) { return is_within(identity(), r); },
              .make = [](R r) { return united(r, identity()); }};
    case functional:
      return {simple, simple, is_functional};
    case inverse_functional:
      return {simple, simple, [](R r) { return is_functional(inverse_of(r)); }, inverse_of};
    case irreflexive:
      return {simple, simple, [](R r) { return are_disjoint(r, identity()); }};
    default:
      return {simple, simple, [](R r) { return are_disjoint(r, inverse_of(r)); }};
  }
}

/// Whether the restriction holds for an element with these successors.
bool holds(const Expression& restriction, Set successors, Set filler) {
  using enum ClassKind;
  const auto count = static_cast<unsigned>(std::popcount(successors & filler));
  switch (restriction.kind) {
    case all_values:
      return (successors & ~filler) == 0;
    case max:
    case max_qualified:
      return count <= restriction.cardinality;
    case exactly:
    case exactly_qualified:
      return count == restriction.cardinality;
    default:
      return count >= restriction.cardinality;
  }
}

/// Works from the root down: each node is told which elements it must and must not hold.
class Attempt {
 public:
  Attempt(int number, const Language& language, std::array<Vocabulary*, 2> vocabularies,
          Random& random)
      : number_(number), language_(language), vocabularies_(vocabularies), random_(random) {}

  bool name(Axiom& axiom) {
    if (axiom.sides[left].expression) {
      name_classes(axiom);
    } else if (axiom.sides[right].expression) {
      name_domain_or_range(axiom);
    } else if (has_two_sides(axiom.kind)) {
      name_properties(axiom);
    } else {
      pick_property(axiom.sides[left].roles[0], left, wish_of_characteristic(axiom.kind));
    }
    return !has_failed_;
  }

 private:
  void require(bool condition) { has_failed_ = has_failed_ || !condition; }
  [[nodiscard]] bool may_be_empty() const { return number_ >= first_with_empty_sides; }
  /// Each member is one more case for a reasoner to try.
  [[nodiscard]] int longest_enumeration() const {
    if (language_.has_only_singletons) return 1;
    return number_ < first_with_long_enumerations ? 3 : int{element_count};
  }
  /// An element to hold, so that the axiom says something about the data.
  Set example_in(Set set) { return may_be_empty() ? 0 : one_of(set, random_); }

  void name_classes(Axiom& axiom) {
    const std::size_t first = number_ % 2 == 0 ? left : right;
    const std::size_t second = 1 - first;
    const Set given = solve(*axiom.sides[first].expression, first, {example_in(everything)});
    Bounds bounds{given, all_but(given)};
    if (axiom.kind == AxiomKind::disjoint_class) bounds = {example_in(all_but(given)), given};
    if (axiom.kind == AxiomKind::sub_class) {
      bounds = first == left ? Bounds{given} : Bounds{example_in(given), all_but(given)};
    }
    solve(*axiom.sides[second].expression, second, bounds);
    require(vocabularies_[left] != vocabularies_[right] ||
            describe(*axiom.sides[left].expression) != describe(*axiom.sides[right].expression));
  }

  void name_domain_or_range(Axiom& axiom) {
    const bool is_range = axiom.kind == AxiomKind::range;
    // OWL 2 EL restricts the ranges of properties that a chain implies.
    const Relation pairs = pick_property(axiom.sides[left].roles[0], left,
                                         {.highest = is_range ? Tier::transitive : Tier::chained})
                               .pairs;
    solve(*axiom.sides[right].expression, right, {domain_of(is_range ? inverse_of(pairs) : pairs)});
  }

  void name_properties(Axiom& axiom) {
    using enum AxiomKind;
    using R = const Relation&;
    const Wish any{.highest = axiom.kind == disjoint_property ? Tier::simple
                              : axiom.kind == chain           ? Tier::transitive
                                                              : Tier::chained};
    std::vector<Role>& roles = axiom.sides[left].roles;
    Property given = pick_property(roles[0], left, any);
    if (axiom.kind == chain) {
      given = {composed(given.pairs, pick_property(roles[1], left, any).pairs), Tier::chained};
      require(may_be_empty() || !is_empty(given.pairs));
    }
    Wish wish{given.tier, Tier::chained, [&](R r) { return is_within(given.pairs, r); },
              [&](R r) { return united(given.pairs, r); }};
    if (axiom.kind == equivalent_property) {
      wish = {given.tier, given.tier, [&](R r) { return r == given.pairs; },
              [&](R) { return given.pairs; }};
    } else if (axiom.kind == disjoint_property) {
      wish = {Tier::simple, Tier::simple, [&](R r) { return are_disjoint(r, given.pairs); },
              [&](R r) { return without(r, given.pairs); }};
    }
    pick_property(axiom.sides[right].roles[0], right, wish);
  }

  /// Returns the elements that the class holds.
  Set solve(Expression& node, std::size_t side, Bounds bounds) {
    if (has_failed_) return 0;
    Set set = 0;
    if (node.kind == ClassKind::named) {
      set = node.name ? pick_class(*node.name, side, bounds) : everything;
    } else if (node.kind == ClassKind::complement) {
      set = all_but(solve(node.operands[0], side, {bounds.out, bounds.in}));
    } else if (node.kind == ClassKind::one_of) {
      set = node.individuals = bounds.in != 0 ? bounds.in : one_of(all_but(bounds.out), random_);
      require(set != 0 && std::popcount(set) <= longest_enumeration());
    } else {
      set = is_restriction(node.kind) ? solve_restriction(node, side, bounds)
                                      : solve_pair(node, side, bounds);
    }
    require(bounds.admit(set));
    return set;
  }

  // The second operand makes up for what the first leaves open.
  Set solve_pair(Expression& node, std::size_t side, Bounds bounds) {
    const std::size_t first = random_.below(2);
    Expression& a = node.operands[first];
    Expression& b = node.operands[1 - first];
    Set set = 0;
    if (node.kind == ClassKind::intersection) {
      set = solve(a, side, {bounds.in, 0});
      set &= solve(b, side, {bounds.in, bounds.out & set});
    } else {
      set = solve(a, side, {0, bounds.out});
      set |= solve(b, side, {bounds.in & ~set, bounds.out});
    }
    require(describe(a) != describe(b));
    return set;
  }

  Set solve_restriction(Expression& node, std::size_t side, Bounds bounds) {
    const bool is_self = node.kind == ClassKind::has_self;
    Set filler = everything;
    if (node.kind == ClassKind::has_value) filler = node.individuals = one_of(everything, random_);
    if (has_filler(node.kind)) {
      Set examples = 0;
      for (unsigned i = 0; i < node.cardinality; ++i) {
        examples |= one_of(all_but(examples), random_);
      }
      filler = solve(node.operands[0], side, {examples});
    }
    const auto filler_of = [&](unsigned x) { return is_self ? only(x) : filler; };
    const auto members = [&](const Relation& pairs) {
      Set set = 0;
      for (unsigned x = 0; x < element_count; ++x) {
        if (holds(node, pairs[x], filler_of(x))) set |= only(x);
      }
      return set;
    };
    const auto make = [&](Relation pairs) {
      for (const unsigned x : elements_of(bounds.in | bounds.out)) {
        for (int tries = 0;
             tries < attempts_at_a_row && holds(node, pairs[x], filler_of(x)) != has(bounds.in, x);
             ++tries) {
          pairs[x] = random_row(filler_of(x), node.cardinality + 1);
        }
      }
      return pairs;
    };
    const Wish wish{Tier::simple, is_self || has_number(node.kind) ? Tier::simple : Tier::chained,
                    [&](const Relation& pairs) { return bounds.admit(members(pairs)); }, make};
    return members(pick_property(node.role, side, wish).pairs);
  }

  Set random_row(Set favoured, unsigned most) {
    Set row = 0;
    for (auto size = random_.between(0, most); size > 0; --size) {
      row |= one_of((random_.chance(0.7) ? favoured : everything) & ~row, random_);
    }
    return row;
  }

  /// One of the names that fit and that the axiom does not have yet, or else a new one at the end.
  template <class Meaning, class Fits, class Make>
  std::size_t pick(std::vector<Meaning>& meanings, Fits fits, Make make) {
    std::vector<std::size_t> fitting;
    if (number_ < first_preferring_new_names || random_.chance(0.5)) {
      for (std::size_t name = 0; name < meanings.size() && !has_failed_; ++name) {
        if (!used_.contains({&meanings, name}) && fits(meanings[name])) fitting.push_back(name);
      }
    }
    if (fitting.empty()) {
      require(number_ >= first_with_new_names);
      if (has_failed_) return 0;
      fitting.push_back(meanings.size());
      meanings.push_back(make());
      require(fits(meanings.back()));
    }
    const std::size_t name = fitting[random_.below(fitting.size())];
    used_.emplace(&meanings, name);
    return name;
  }

  Set pick_class(std::size_t& name, std::size_t side, Bounds bounds) {
    std::vector<Set>& classes = vocabularies_[side]->classes;
    name = pick(
        classes, [&](Set set) { return bounds.admit(set) && (set != 0 || may_be_empty()); },
        [&] { return bounds.in | part_of(all_but(bounds.out), 0.2, random_); });
    return classes[name];
  }

  /// Returns the pairs as the role has them, inverted or not.
  Property pick_property(Role& role, std::size_t side, const Wish& wish) {
    const auto turned = [&](const Relation& pairs) {
      return role.is_inverse ? inverse_of(pairs) : pairs;
    };
    const auto fits = [&](const Property& property) {
      return property.tier >= wish.lowest && property.tier <= wish.highest &&
             (may_be_empty() || !is_empty(property.pairs)) && wish.fits(turned(property.pairs));
    };
    std::vector<Property>& properties = vocabularies_[side]->properties;
    role.name = pick(properties, fits, [&] {
      return Property{turned(wish.make(random_function(0.3, random_))), wish.lowest};
    });
    return {turned(properties[role.name].pairs), properties[role.name].tier};
  }

  int number_;
  const Language& language_;
  std::array<Vocabulary*, 2> vocabularies_;
  Random& random_;
  /// Each name with the list that it is from.
  std::set<std::pair<const void*, std::size_t>> used_;
  bool has_failed_ = false;
};

}  // namespace

bool name_axiom(Axiom& axiom, const Language& language, std::array<Vocabulary*, 2> vocabularies,
                std::set<std::string>& stated, Random& random) {
  const std::array classes{vocabularies[left]->classes.size(), vocabularies[right]->classes.size()};
  const std::array properties{vocabularies[left]->properties.size(),
                              vocabularies[right]->properties.size()};
  for (int number = 0; number < attempts; ++number) {
    if (Attempt(number, language, vocabularies, random).name(axiom) &&
        stated.insert(describe(axiom)).second) {
      return true;
    }
    for (const std::size_t side : {left, right}) {
      vocabularies[side]->classes.resize(classes[side]);
      vocabularies[side]->properties.resize(properties[side]);
    }
  }
  return false;
}

}  // namespace triplemill::gen::multionto
