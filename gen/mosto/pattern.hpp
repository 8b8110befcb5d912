// A data-exchange pattern: two ontologies and the rules that map one to the other.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gen/core/generator.hpp"

namespace triplemill::gen::mosto {

using Index = std::uint32_t;

struct Class {
  std::string iri;
  std::vector<Index> parents;
};

struct Property {
  std::string iri;
  std::optional<Index> domain;
  /// Of an object property.
  std::optional<Index> range;
  /// A data property's values are whole numbers of this type; without one they are strings.
  std::string datatype;
};

struct Schema {
  std::vector<Class> classes;
  std::vector<Property> data_properties;
  std::vector<Property> object_properties;
};

/// One triple pattern. Variables are numbered within their rule.
struct Atom {
  /// `any_link` stands for every object property of the source.
  enum class Kind { type, value, link, any_link };

  Kind kind;
  Index subject;
  /// The class or property, in the source for a body and in the target for a head.
  Index term;
  Index object;
};

/// A new individual, whose IRI is the text of the parts one after another.
struct Mint {
  struct Part {
    std::optional<Index> variable;
    std::string text;
  };

  Index variable;
  std::vector<Part> parts;
};

/// Each atom of the body is about the first one's subject, or about an object before it.
struct Rule {
  io::Strings variables;
  std::vector<Atom> body;
  std::vector<Mint> mints;
  std::vector<Atom> head;
};

struct Pattern {
  std::string name;
  Schema source;
  Schema target;
  /// One for each query. A user's own pattern has none.
  std::vector<Rule> rules;
  std::vector<Ontology> ontologies;
  std::vector<Query> queries;
};

/// The size of a synthetic pattern's ontologies.
struct Structure {
  std::uint64_t levels;
  std::uint64_t breadth;
  std::uint64_t data_properties;
};

const io::Strings& synthetic_pattern_names();
/// Refuses a structure that is too large to make.
Pattern synthetic_pattern(std::string_view name, const Structure& structure);

const io::Strings& real_world_pattern_names();
Pattern real_world_pattern(std::string_view name);

}  // namespace triplemill::gen::mosto
