// The model that keeps a web of random ontologies consistent.
//
// Random axioms and triples would soon contradict each other, and checking them with a reasoner
// would not scale. So we first draw a small interpretation with 16 elements, in which a class is a
// set of elements and a property is a set of pairs. The names in each axiom are then chosen so that
// the axiom is true in this interpretation. Each individual stands for one element, a source states
// only what is true of those elements, and owl:sameAs links only individuals of the same element.
// OWL lets many names denote one thing, so the interpretation is a model of any number of sources,
// and a web that has a model is consistent.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "gen/core/random.hpp"

namespace triplemill::gen::multionto {

/// What keeps the streams of random numbers apart.
enum Purpose : std::uint64_t {
  for_model,
  for_graph,
  for_ontology,
  for_mapping,
  for_source,
  for_links,
  for_query
};

inline constexpr unsigned element_count = 16;

/// A bit for each element.
using Set = std::uint32_t;
inline constexpr Set everything = (Set{1} << element_count) - 1;

constexpr Set only(unsigned element) { return Set{1} << element; }
constexpr bool has(Set set, unsigned element) { return (set & only(element)) != 0; }
constexpr Set all_but(Set set) { return everything & ~set; }
std::vector<unsigned> elements_of(Set set);

/// A set with one of these elements, or the empty set if there is none.
Set one_of(Set set, Random& random);
Set part_of(Set set, double share, Random& random);

/// The successors of each element.
using Relation = std::array<Set, element_count>;

Relation identity();
Relation inverse_of(const Relation& relation);
Relation united(Relation a, const Relation& b);
Relation without(Relation a, const Relation& b);
Relation composed(const Relation& first, const Relation& second);
Relation transitive_closure(Relation relation);
Set domain_of(const Relation& relation);
bool is_empty(const Relation& relation);
bool is_within(const Relation& part, const Relation& whole);
bool are_disjoint(const Relation& a, const Relation& b);
bool is_functional(const Relation& relation);
/// Gives about this share of the elements one successor.
Relation random_function(double share, Random& random);

/// No axiom puts a property below one of a lower tier. That keeps OWL 2's global restrictions for
/// the whole web: `simple` properties stay simple, and chains stay regular.
enum class Tier { simple, transitive, chained };

struct Property {
  Relation pairs{};
  Tier tier = Tier::simple;
};

/// What the names of one ontology stand for.
struct Vocabulary {
  std::vector<Set> classes;
  std::vector<Property> properties;
};

/// The notions that all ontologies of a web have a name for, so that they can be mapped.
Vocabulary common_notions(std::size_t classes, std::size_t properties, Random random);

}  // namespace triplemill::gen::multionto
