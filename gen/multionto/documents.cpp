#include "gen/multionto/documents.hpp"

#include <fmt/core.h>

#include <numeric>
#include <set>

#include "gen/ontology_writer.hpp"

namespace triplemill::gen::multionto {
namespace {

std::string bracketed(std::string_view iri) { return fmt::format("<{}>", iri); }
std::string iri_of(const Document& document) { return std::string(base_iri) + document.name(); }

/// Declares every name that it uses and imports nothing, so each file is legal by itself and no
/// reasoner goes to the network.
class DocumentWriter {
 public:
  explicit DocumentWriter(const Document& document)
      : document_(document), out_(iri_of(document), "") {}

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
    return roles.size() == 1 ? roles[0] : list(roles);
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
    std::string blank = blank_node();
    if (!is_restriction(node.kind)) {
      out_.state(blank, "rdf:type", "owl:Class");
      out_.state(blank, predicate, node.kind == ClassKind::complement ? parts[0] : list(parts));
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

  std::string list(const io::Strings& members) {
    std::string rest = "rdf:nil";
    for (auto member = members.rbegin(); member != members.rend(); ++member) {
      const std::string cell = blank_node();
      out_.state(cell, "rdf:first", *member);
      out_.state(cell, "rdf:rest", std::exchange(rest, cell));
    }
    return rest;
  }

  // Unique in the web, so that the files can be concatenated.
  std::string blank_node() {
    return fmt::format("_:o{}o{}n{}", document_.ontologies[left], document_.ontologies[right],
                       blank_nodes_++);
  }

  const Document& document_;
  OntologyWriter out_;
  std::set<std::string> declared_;
  std::size_t blank_nodes_ = 0;
};

Ontology file_of(const Document& document) { return {"ontologies/" + document.name()}; }

std::string documents_table(const Web& web) {
  std::string text = "name,path,iri,profile,language,from,to\n";
  for (const Document& document : web.documents) {
    const Profile& profile = web.profiles[document.profile];
    const auto [from, to] = document.ontologies;
    text += fmt::format("{},{},{},{},{},{}\n", document.name(), file_of(document).path(),
                        iri_of(document), profile.name, profile.language->name,
                        document.is_mapping() ? fmt::format("o{},o{}", from, to) : ",");
  }
  return text;
}

std::string constructors_table(const Web& web) {
  std::string text = "profile,table,side,constructor,asked,made,count\n";
  for (std::size_t index = 0; index < web.profiles.size(); ++index) {
    const Profile& profile = web.profiles[index];
    const Draws& draws = web.draws[index];
    const auto add = [&](std::string_view table, std::string_view side, const io::Strings& names,
                         const Weights& weights, const Draws::Counts& counts) {
      const auto total = std::accumulate(counts.begin(), counts.end(), std::uint64_t{0});
      for (std::size_t kind = 0; kind < names.size() && total > 0; ++kind) {
        if (weights[kind] == 0) continue;
        text += fmt::format("{},{},{},{},{:.4f},{:.4f},{}\n", profile.name, table, side,
                            names[kind], weights[kind] / sum_of(weights),
                            static_cast<double>(counts[kind]) / static_cast<double>(total),
                            counts[kind]);
      }
    };
    add("axioms", "", axiom_names(), profile.axioms, draws.axioms);
    add("mappings", "", axiom_names(), profile.mapping_axioms(), draws.mapping_axioms);
    for (const std::size_t side : {left, right}) {
      add("classes", side_names[side], class_names(), profile.classes[side], draws.classes[side]);
    }
    for (const std::size_t side : {left, right}) {
      add("properties", side_names[side], property_names(), profile.properties[side],
          draws.properties[side]);
    }
  }
  return text;
}

}  // namespace

std::vector<Ontology> ontologies_of(const Web& web) {
  std::vector<Ontology> files;
  for (const Document& document : web.documents) {
    files.emplace_back(file_of(document)).text = DocumentWriter(document).write(web);
  }
  return files;
}

std::vector<ExtraFile> tables_of(const Web& web) {
  return {{"ontologies.csv", documents_table(web)},
          {std::string(constructors_file), constructors_table(web)}};
}

}  // namespace triplemill::gen::multionto
