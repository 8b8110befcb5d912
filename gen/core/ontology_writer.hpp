// Writes OWL axioms as N-Triples, in the forms that every reasoner among the presets understands.
#pragma once

#include <string>
#include <string_view>

#include "io/base/strings.hpp"

namespace triplemill::gen {

/// What is empty is not stated.
struct PropertyAxioms {
  std::string_view name;
  std::string_view domain;
  std::string_view range;
  std::string_view parent;
  std::string_view inverse;
};

/// Classes with one superclass, or with none if that is empty.
struct Siblings {
  std::string_view parent;
  /// Parted by spaces.
  std::string_view classes;
};

/// A name is local ("Person"), has the prefix rdf:, rdfs:, owl: or xsd:, or is a finished term:
/// an IRI in angle brackets, a literal or a blank node.
class OntologyWriter {
 public:
  /// Local names are appended to `name_space`, and blank nodes are `blank_stem` and a number.
  OntologyWriter(std::string_view ontology_iri, std::string name_space,
                 std::string blank_stem = "axiom");

  void state(std::string_view subject, std::string_view predicate, std::string_view object);

  void declare_class(std::string_view name, const io::Strings& parents);
  void declare_classes(const Siblings& siblings, bool are_disjoint = false);
  void declare_object_property(const PropertyAxioms& property);
  void declare_data_property(const PropertyAxioms& property);

  std::string blank_node();
  /// Returns its first cell.
  std::string list(const io::Strings& members);

  /// These return a blank node for the class expression.
  std::string some_values_from(std::string_view property, std::string_view filler);
  std::string intersection_of(const io::Strings& classes);

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  [[nodiscard]] std::string term(std::string_view name) const;
  void declare_property(const PropertyAxioms& property, std::string_view type);

  std::string name_space_;
  std::string blank_stem_;
  std::string text_;
  std::size_t blank_nodes_ = 0;
};

}  // namespace triplemill::gen
