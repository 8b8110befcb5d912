#include "gen/core/ontology_writer.hpp"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "io/rdf/term.hpp"

namespace triplemill::gen {

OntologyWriter::OntologyWriter(std::string_view ontology_iri, std::string name_space,
                               std::string blank_stem)
    : name_space_(std::move(name_space)), blank_stem_(std::move(blank_stem)) {
  state(fmt::format("<{}>", ontology_iri), "rdf:type", "owl:Ontology");
}

void OntologyWriter::state(std::string_view subject, std::string_view predicate,
                           std::string_view object) {
  text_ += fmt::format("{} {} {} .\n", term(subject), term(predicate), term(object));
}

void OntologyWriter::declare_class(std::string_view name, const io::Strings& parents) {
  state(name, "rdf:type", "owl:Class");
  for (const std::string& parent : parents) state(name, "rdfs:subClassOf", parent);
}

void OntologyWriter::declare_classes(const Siblings& siblings, bool are_disjoint) {
  io::Strings parents;
  if (!siblings.parent.empty()) parents.emplace_back(siblings.parent);
  const std::vector<std::string_view> names = io::split(siblings.classes, ' ');
  for (std::size_t i = 0; i < names.size(); ++i) {
    declare_class(names[i], parents);
    for (std::size_t j = 0; j < i && are_disjoint; ++j)
      state(names[i], "owl:disjointWith", names[j]);
  }
}

void OntologyWriter::declare_object_property(const PropertyAxioms& property) {
  declare_property(property, "owl:ObjectProperty");
}

void OntologyWriter::declare_data_property(const PropertyAxioms& property) {
  declare_property(property, "owl:DatatypeProperty");
}

void OntologyWriter::declare_property(const PropertyAxioms& property, std::string_view type) {
  state(property.name, "rdf:type", type);
  if (!property.domain.empty()) state(property.name, "rdfs:domain", property.domain);
  if (!property.range.empty()) state(property.name, "rdfs:range", property.range);
  if (!property.parent.empty()) state(property.name, "rdfs:subPropertyOf", property.parent);
  if (!property.inverse.empty()) state(property.name, "owl:inverseOf", property.inverse);
}

std::string OntologyWriter::blank_node() {
  return fmt::format("_:{}{}", blank_stem_, blank_nodes_++);
}

std::string OntologyWriter::list(const io::Strings& members) {
  std::string rest = "rdf:nil";
  for (auto member = members.rbegin(); member != members.rend(); ++member) {
    const std::string cell = blank_node();
    state(cell, "rdf:first", *member);
    state(cell, "rdf:rest", std::exchange(rest, cell));
  }
  return rest;
}

std::string OntologyWriter::some_values_from(std::string_view property, std::string_view filler) {
  std::string node = blank_node();
  state(node, "rdf:type", "owl:Restriction");
  state(node, "owl:onProperty", property);
  state(node, "owl:someValuesFrom", filler);
  return node;
}

std::string OntologyWriter::intersection_of(const io::Strings& classes) {
  const std::string members = list(classes);
  std::string node = blank_node();
  state(node, "rdf:type", "owl:Class");
  state(node, "owl:intersectionOf", members);
  return node;
}

std::string OntologyWriter::term(std::string_view name) const {
  static const std::map<std::string_view, std::string_view> prefixes{
      {"rdf", io::rdf}, {"rdfs", io::rdfs}, {"owl", io::owl}, {"xsd", io::xsd}};
  if (name.starts_with('<') || name.starts_with('"') || name.starts_with("_:"))
    return std::string(name);
  const auto colon = name.find(':');
  if (colon == std::string_view::npos) return fmt::format("<{}{}>", name_space_, name);
  return fmt::format("<{}{}>", prefixes.at(name.substr(0, colon)), name.substr(colon + 1));
}

}  // namespace triplemill::gen
