// The ontologies of a web and the mappings between them.
#pragma once

#include "gen/core/generator.hpp"
#include "gen/multionto/web/axiom.hpp"
#include "io/text/parameters.hpp"

namespace triplemill::gen::multionto {

/// A domain ontology, or a mapping from one to another.
struct Document {
  /// The ontologies whose names its axioms have on each side.
  std::array<std::size_t, 2> ontologies{};
  std::size_t profile = 0;
  std::vector<Axiom> axioms;

  [[nodiscard]] bool is_mapping() const { return ontologies[left] != ontologies[right]; }
  /// "o3", "map-o3-o1"
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::string iri() const;
  /// Without its text.
  [[nodiscard]] Ontology file() const { return {"ontologies/" + name()}; }
};

struct Web {
  /// Refuses a profile that cannot be met.
  explicit Web(const io::Parameters& parameters);

  std::vector<Profile> profiles;
  /// One for each profile.
  std::vector<Draws> draws;
  /// One for each domain ontology.
  std::vector<Vocabulary> vocabularies;
  /// The domain ontologies, then the mappings.
  std::vector<Document> documents;
};

inline constexpr std::string_view base_iri = "http://example.org/multionto/";

// These give IRIs without their angle brackets.
std::string class_iri(std::size_t ontology, std::size_t name);
std::string property_iri(std::size_t ontology, std::size_t name);
/// An individual that an ontology names in oneOf or hasValue.
std::string nominal_iri(std::size_t ontology, unsigned element);

}  // namespace triplemill::gen::multionto
