#include "gen/ontology_writer.hpp"

#include <fmt/core.h>

#include <map>

#include "io/term.hpp"

namespace triplemill::gen {

OntologyWriter::OntologyWriter(std::string_view ontology_iri, std::string name_space)
    : name_space_(std::move(name_space)) {
  state(fmt::format("<{}>", ontology_iri), "rdf:type", "owl:Ontology");
}

void OntologyWriter::state(std::string_view subject, std::string_view predicate,
                           std::string_view object) {
  text_ += fmt::format("{} {} {} .\n", term(subject), term(predicate), term(object));
}

std::string OntologyWriter::some_values_from(std::string_view property, std::string_view filler) {
  std::string node = blank_node();
  state(node, "rdf:type", "owl:Restriction");
  state(node, "owl:onProperty", property);
  state(node, "owl:someValuesFrom", filler);
  return node;
}

std::string OntologyWriter::intersection_of(const io::Strings& classes) {
  std::string list = "rdf:nil";
  for (auto member = classes.rbegin(); member != classes.rend(); ++member) {
    const std::string cell = blank_node();
    state(cell, "rdf:first", *member);
    state(cell, "rdf:rest", list);
    list = cell;
  }
  std::string node = blank_node();
  state(node, "rdf:type", "owl:Class");
  state(node, "owl:intersectionOf", list);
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

std::string OntologyWriter::blank_node() { return fmt::format("_:axiom{}", blank_nodes_++); }

}  // namespace triplemill::gen
