#include "gen/multionto/web/constructors.hpp"

namespace triplemill::gen::multionto {
namespace {

template <class... Kinds>
constexpr std::uint32_t bits(Kinds... kinds) {
  return ((1U << static_cast<unsigned>(kinds)) | ...);
}

}  // namespace

const io::Strings& axiom_names() {
  static const io::Strings names{"subClassOf",
                                 "subPropertyOf",
                                 "equivalentClass",
                                 "equivalentProperty",
                                 "disjointWith",
                                 "propertyDisjointWith",
                                 "domain",
                                 "range",
                                 "propertyChainAxiom",
                                 "TransitiveProperty",
                                 "SymmetricProperty",
                                 "FunctionalProperty",
                                 "InverseFunctionalProperty",
                                 "ReflexiveProperty",
                                 "IrreflexiveProperty",
                                 "AsymmetricProperty"};
  return names;
}

const io::Strings& class_names() {
  static const io::Strings names{"namedClass",
                                 "intersectionOf",
                                 "unionOf",
                                 "complementOf",
                                 "oneOf",
                                 "allValuesFrom",
                                 "someValuesFrom",
                                 "hasValue",
                                 "hasSelf",
                                 "minCardinality",
                                 "maxCardinality",
                                 "cardinality",
                                 "minQualifiedCardinality",
                                 "maxQualifiedCardinality",
                                 "qualifiedCardinality"};
  return names;
}

const io::Strings& property_names() {
  static const io::Strings names{"namedProperty", "inverseOf"};
  return names;
}

const std::vector<Language>& languages() {
  using enum AxiomKind;
  using enum ClassKind;
  constexpr auto rdfs = bits(sub_class, sub_property, domain, range);
  constexpr auto common = rdfs | bits(equivalent_class, equivalent_property);
  constexpr auto lite = common | bits(transitive, symmetric, functional, inverse_functional);
  constexpr auto negative = bits(disjoint_class, disjoint_property, irreflexive, asymmetric);
  constexpr auto lite_classes =
      bits(named, intersection, all_values, some_values, min, max, exactly);
  constexpr auto dl_classes = lite_classes | bits(union_of, complement, one_of, has_value);
  constexpr auto el_classes = bits(named, intersection, one_of, some_values, has_value, has_self);
  constexpr auto conditions = bits(named, intersection, union_of, some_values);
  constexpr auto consequences = bits(named, intersection, all_values);
  static const std::vector<Language> all{
      {.name = "rdfs",
       .axioms = rdfs,
       .classes = {bits(named), bits(named)},
       .has_inverses = false},
      {.name = "owl-lite",
       .axioms = lite,
       .classes = {bits(named), lite_classes},
       .has_only_cardinality_one = true,
       .is_flat = true},
      {.name = "owl-dl",
       .axioms = lite | bits(disjoint_class),
       .classes = {dl_classes, dl_classes}},
      {.name = "dhl",
       .axioms = common | bits(transitive, symmetric),
       .classes = {conditions, consequences},
       .is_horn = true},
      {.name = "owl2-dl", .axioms = ~0U, .classes = {~0U, ~0U}},
      {.name = "owl2-el",
       .axioms = common | bits(disjoint_class, chain, transitive, reflexive),
       .classes = {el_classes, el_classes},
       .has_inverses = false,
       .has_only_singletons = true},
      {.name = "owl2-ql",
       .axioms = common | negative | bits(symmetric, reflexive),
       .classes = {bits(named, some_values), bits(named, intersection, complement, some_values)},
       .is_horn = true,
       .has_plain_fillers = true},
      {.name = "owl2-rl",
       .axioms = lite | negative | bits(chain),
       .classes = {conditions | bits(one_of, has_value),
                   consequences | bits(complement, has_value, max, max_qualified)},
       .is_horn = true,
       .has_only_cardinality_one = true,
       .has_plain_disjointness = true}};
  return all;
}

}  // namespace triplemill::gen::multionto
