// The three tables of constructors, and what each ontology language allows of them.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "io/base/strings.hpp"

namespace triplemill::gen::multionto {

// Draws go by the order of these, so it is frozen.
enum class AxiomKind {
  // Those with two sides, of which a mapping can be made.
  sub_class,
  sub_property,
  equivalent_class,
  equivalent_property,
  disjoint_class,
  disjoint_property,
  domain,
  range,
  chain,
  // Those that say something of one property.
  transitive,
  symmetric,
  functional,
  inverse_functional,
  reflexive,
  irreflexive,
  asymmetric
};

enum class ClassKind {
  named,
  intersection,
  union_of,
  complement,
  one_of,
  // Restrictions.
  all_values,
  some_values,
  has_value,
  has_self,
  // Those with a number.
  min,
  max,
  exactly,
  min_qualified,
  max_qualified,
  exactly_qualified
};

enum class PropertyKind { named, inverse };

/// In the order of the kinds, as profiles and OWL's vocabulary spell them.
const io::Strings& axiom_names();
const io::Strings& class_names();
const io::Strings& property_names();

constexpr bool has_two_sides(AxiomKind kind) { return kind <= AxiomKind::chain; }
constexpr bool is_restriction(ClassKind kind) { return kind >= ClassKind::all_values; }
constexpr bool has_number(ClassKind kind) { return kind >= ClassKind::min; }
constexpr bool is_qualified(ClassKind kind) { return kind >= ClassKind::min_qualified; }
constexpr bool has_filler(ClassKind kind) {
  return kind == ClassKind::all_values || kind == ClassKind::some_values || is_qualified(kind);
}

inline constexpr std::size_t left = 0;
inline constexpr std::size_t right = 1;
inline constexpr std::array<std::string_view, 2> side_names{"left", "right"};

struct Language {
  std::string_view name;
  /// A bit for each kind that it allows.
  std::uint32_t axioms = 0;
  std::array<std::uint32_t, 2> classes{};
  bool has_inverses = true;
  /// Its grammar goes by whether a class is a condition (left) or a consequence (right). A negation
  /// swaps these, and only names can be both.
  bool is_horn = false;
  bool has_only_cardinality_one = false;
  bool has_only_singletons = false;
  /// Class expressions do not nest, and domains and ranges are names.
  bool is_flat = false;
  /// The filler of a restriction is owl:Thing on the left and a name on the right.
  bool has_plain_fillers = false;
  /// Only names are disjoint. OWL 2 RL allows more, but the OWL API's checker does not.
  bool has_plain_disjointness = false;
};

const std::vector<Language>& languages();

}  // namespace triplemill::gen::multionto
