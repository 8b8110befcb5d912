#include "gen/multionto/web/model.hpp"

#include <algorithm>
#include <bit>

namespace triplemill::gen::multionto {
namespace {

Set some_of(Set set, double share, Random& random) {
  const Set certain = one_of(set, random);
  return certain | part_of(set, share, random);
}

Property common_property(const Vocabulary& so_far, Random& random) {
  const double kind = so_far.properties.size() < 2 ? 1 : random.fraction();
  if (kind < 0.45) {
    const Property& earlier = so_far.properties[random.below(so_far.properties.size())];
    if (kind < 0.15) return {inverse_of(earlier.pairs), earlier.tier};
    Property narrower;
    for (const unsigned x : elements_of(some_of(domain_of(earlier.pairs), 0.7, random))) {
      narrower.pairs[x] = some_of(earlier.pairs[x], 0.5, random);
    }
    return narrower;
  }
  const Set domain = so_far.classes[random.below(so_far.classes.size())];
  const Set range = so_far.classes[random.below(so_far.classes.size())];
  Relation pairs{};
  for (const unsigned x : elements_of(domain)) pairs[x] = some_of(range, 0.1, random);
  if (random.chance(0.2)) return {transitive_closure(pairs), Tier::transitive};
  return {pairs};
}

}  // namespace

std::vector<unsigned> elements_of(Set set) {
  std::vector<unsigned> elements;
  for (; set != 0; set &= set - 1) elements.push_back(std::countr_zero(set));
  return elements;
}

Set one_of(Set set, Random& random) {
  if (set == 0) return 0;
  for (auto skipped = random.below(std::popcount(set)); skipped > 0; --skipped) set &= set - 1;
  return only(std::countr_zero(set));
}

Set part_of(Set set, double share, Random& random) {
  Set part = 0;
  for (unsigned x = 0; x < element_count; ++x) {
    if (has(set, x) && random.chance(share)) part |= only(x);
  }
  return part;
}

Relation identity() {
  Relation loops{};
  for (unsigned x = 0; x < element_count; ++x) loops[x] = only(x);
  return loops;
}

Relation inverse_of(const Relation& relation) {
  Relation inverse{};
  for (unsigned x = 0; x < element_count; ++x) {
    for (Set row = relation[x]; row != 0; row &= row - 1) inverse[std::countr_zero(row)] |= only(x);
  }
  return inverse;
}

Relation united(Relation a, const Relation& b) {
  for (unsigned x = 0; x < element_count; ++x) a[x] |= b[x];
  return a;
}

Relation without(Relation a, const Relation& b) {
  for (unsigned x = 0; x < element_count; ++x) a[x] &= ~b[x];
  return a;
}

Relation composed(const Relation& first, const Relation& second) {
  Relation both{};
  for (unsigned x = 0; x < element_count; ++x) {
    for (Set row = first[x]; row != 0; row &= row - 1) both[x] |= second[std::countr_zero(row)];
  }
  return both;
}

Relation transitive_closure(Relation relation) {
  for (unsigned via = 0; via < element_count; ++via) {
    for (Set& row : relation) {
      if (has(row, via)) row |= relation[via];
    }
  }
  return relation;
}

Set domain_of(const Relation& relation) {
  Set domain = 0;
  for (unsigned x = 0; x < element_count; ++x) {
    if (relation[x] != 0) domain |= only(x);
  }
  return domain;
}

bool is_empty(const Relation& relation) { return relation == Relation{}; }

bool is_within(const Relation& part, const Relation& whole) {
  return is_empty(without(part, whole));
}

bool are_disjoint(const Relation& a, const Relation& b) { return without(a, b) == a; }

bool is_functional(const Relation& relation) {
  return std::ranges::all_of(relation, [](Set row) { return std::popcount(row) <= 1; });
}

Relation random_function(double share, Random& random) {
  Relation pairs{};
  for (const unsigned x : elements_of(some_of(everything, share, random))) {
    pairs[x] = one_of(everything, random);
  }
  return pairs;
}

// Many lie within an earlier one, as in a real hierarchy.
Vocabulary common_notions(std::size_t classes, std::size_t properties, Random random) {
  Vocabulary notions;
  for (std::size_t made = 0; made < classes; ++made) {
    const bool is_root = made < 3 || random.chance(0.3);
    const Set parent = is_root ? everything : notions.classes[random.below(made)];
    notions.classes.push_back(some_of(parent, is_root ? 0.45 : 0.6, random));
  }
  for (std::size_t made = 0; made < properties; ++made) {
    notions.properties.push_back(common_property(notions, random));
  }
  return notions;
}

}  // namespace triplemill::gen::multionto
