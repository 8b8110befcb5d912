// Writes OWL axioms as N-Triples, in the forms that every reasoner among the presets understands.
#pragma once

#include <string>
#include <string_view>

#include "io/strings.hpp"

namespace triplemill::gen {

/// A name is local ("Person"), has the prefix rdf:, rdfs:, owl: or xsd:, or is a finished term:
/// an IRI in angle brackets, a literal or a blank node.
class OntologyWriter {
 public:
  /// Local names are appended to `name_space`.
  OntologyWriter(std::string_view ontology_iri, std::string name_space);

  void state(std::string_view subject, std::string_view predicate, std::string_view object);

  /// These return a blank node for the class expression.
  std::string some_values_from(std::string_view property, std::string_view filler);
  std::string intersection_of(const io::Strings& classes);

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  [[nodiscard]] std::string term(std::string_view name) const;
  std::string blank_node();

  std::string name_space_;
  std::string text_;
  int blank_nodes_ = 0;
};

}  // namespace triplemill::gen
