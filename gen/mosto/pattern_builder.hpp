// Takes classes, properties and rules in the spelling of SPARQL, and derives the rest of a pattern.
#pragma once

#include <map>

#include "gen/mosto/pattern.hpp"

namespace triplemill::gen::mosto {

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

}  // namespace triplemill::gen::mosto
