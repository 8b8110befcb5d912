// A data-exchange pattern: two ontologies and the rules that map one to the other.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gen/generator.hpp"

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

/// Takes classes, properties and rules in the spelling of SPARQL, and derives the rest of a
/// pattern.
class PatternBuilder {
 public:
  enum class Side { source, target };

  PatternBuilder(std::string name, std::map<std::string, std::string> prefixes);

  /// A class that is named again gets a further parent.
  void add_class(Side side, std::string_view name, std::string_view parent = "");
  void add_data_property(Side side, std::string_view name, std::string_view domain);
  void add_object_property(Side side, std::string_view name, std::string_view domain,
                           std::string_view range);

  /// Body and head are triples parted by " . ", where a predicate `?link` is any object property.
  /// A mint is a new variable and then its parts, all parted by spaces.
  void add_rule(std::string_view body, std::string_view head, const io::Strings& mints = {});

  Pattern finish();

 private:
  struct Declared {
    Atom::Kind kind;
    Index index;
  };

  Schema& schema(Side side) { return side == Side::source ? pattern_.source : pattern_.target; }
  Index class_index(Side side, std::string_view name);
  [[nodiscard]] std::string iri_of(std::string_view name) const;
  std::vector<Atom> parse_atoms(Side side, std::string_view text, Rule& rule) const;
  [[nodiscard]] std::string sparql_of(const Rule& rule, std::string_view body,
                                      std::string_view head) const;

  Pattern pattern_;
  std::map<std::string, std::string> prefixes_;
  std::map<std::pair<Side, std::string>, Declared> declared_;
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
