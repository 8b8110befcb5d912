#include "gen/multionto/documents.hpp"

#include <fmt/format.h>

#include <set>

#include "gen/core/ontology_writer.hpp"

namespace triplemill::gen::multionto {
namespace {

std::string bracketed(std::string_view iri) { return fmt::format("<{}>", iri); }

// Unique in the web, so that the files can be concatenated.
std::string blank_stem(const Document& document) {
  return fmt::format("o{}o{}n", document.ontologies[left], document.ontologies[right]);
}

/// Declares every name that it uses and imports nothing, so each file is legal by itself and no
/// reasoner goes to the network.
class DocumentWriter {
 public:
  explicit DocumentWriter(const Document& document)
      : document_(document), out_(document.iri(), "", blank_stem(document)) {}

  std::string write(const Web& web) {
    if (!document_.is_mapping()) {
      const std::size_t ontology = document_.ontologies[left];
      const Vocabulary& all = web.vocabularies[ontology];
      for (std::size_t name = 0; name < all.classes.size(); ++name) named_class(ontology, name);
      for (std::size_t name = 0; name < all.properties.size(); ++name)
        role(ontology, {false, name});
    }
    for (const Axiom& axiom : document_.axioms) state(axiom);
    return out_.text();
  }

 private:
  void state(const Axiom& axiom) {
    using enum AxiomKind;
    const std::string& name = axiom_names()[static_cast<std::size_t>(axiom.kind)];
    const std::string first = side(axiom, left);
    if (!has_two_sides(axiom.kind)) return out_.state(first, "rdf:type", "owl:" + name);
    const std::string second = side(axiom, right);
    if (axiom.kind == chain) return out_.state(second, "owl:" + name, first);
    const bool is_rdfs =
        io::contains(std::array{sub_class, sub_property, domain, range}, axiom.kind);
    out_.state(first, (is_rdfs ? "rdfs:" : "owl:") + name, second);
  }

  std::string side(const Axiom& axiom, std::size_t which) {
    const Side& given = axiom.sides[which];
    const std::size_t ontology = document_.ontologies[which];
    if (given.expression) return expression(ontology, *given.expression);
    io::Strings roles;
    for (const Role& one : given.roles) roles.push_back(role(ontology, one));
    return roles.size() == 1 ? roles[0] : out_.list(roles);
  }

  std::string expression(std::size_t ontology, const Expression& node) {
    if (node.kind == ClassKind::named) {
      return node.name ? named_class(ontology, *node.name) : "owl:Thing";
    }
    io::Strings parts;
    for (const Expression& operand : node.operands) parts.push_back(expression(ontology, operand));
    for (const unsigned element : elements_of(node.individuals)) {
      parts.push_back(declared(nominal_iri(ontology, element), "owl:NamedIndividual"));
    }
    const std::string predicate = "owl:" + class_names()[static_cast<std::size_t>(node.kind)];
    std::string blank = out_.blank_node();
    if (!is_restriction(node.kind)) {
      out_.state(blank, "rdf:type", "owl:Class");
      out_.state(blank, predicate,
                 node.kind == ClassKind::complement ? parts[0] : out_.list(parts));
      return blank;
    }
    out_.state(blank, "rdf:type", "owl:Restriction");
    out_.state(blank, "owl:onProperty", role(ontology, node.role));
    if (is_qualified(node.kind)) out_.state(blank, "owl:onClass", parts[0]);
    if (has_number(node.kind)) {
      parts = {fmt::format("\"{}\"^^<{}nonNegativeInteger>", node.cardinality, io::xsd)};
    } else if (node.kind == ClassKind::has_self) {
      parts = {fmt::format("\"true\"^^<{}boolean>", io::xsd)};
    }
    out_.state(blank, predicate, parts[0]);
    return blank;
  }

  std::string named_class(std::size_t ontology, std::size_t name) {
    return declared(class_iri(ontology, name), "owl:Class");
  }

  // An inverse gets a name: OWL 1 and rule reasoners know no other kind.
  std::string role(std::size_t ontology, const Role& given) {
    const std::string iri = property_iri(ontology, given.name);
    std::string property = declared(iri, "owl:ObjectProperty");
    if (!given.is_inverse) return property;
    const bool is_new = !declared_.contains(iri + "inverse");
    std::string inverse = declared(iri + "inverse", "owl:ObjectProperty");
    if (is_new) out_.state(inverse, "owl:inverseOf", property);
    return inverse;
  }

  std::string declared(const std::string& iri, std::string_view type) {
    if (declared_.insert(iri).second) out_.state(bracketed(iri), "rdf:type", type);
    return bracketed(iri);
  }

  const Document& document_;
  OntologyWriter out_;
  std::set<std::string> declared_;
};

}  // namespace

std::vector<Ontology> ontologies_of(const Web& web) {
  std::vector<Ontology> files;
  for (const Document& document : web.documents) {
    files.emplace_back(document.file()).text = DocumentWriter(document).write(web);
  }
  return files;
}

}  // namespace triplemill::gen::multionto
