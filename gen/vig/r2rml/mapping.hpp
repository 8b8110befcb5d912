// An R2RML mapping, read from Turtle and checked, but not yet held against a database.
#pragma once

#include <string>
#include <vector>

#include "gen/vig/seed/database.hpp"
#include "io/base/file.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::gen::vig {

struct TermMap {
  enum class Form { constant, column, pattern };

  Form form = Form::constant;
  io::Term::Kind kind = io::Term::Kind::iri;
  /// What stands around a template's columns, one more than these; or a constant in N-Triples.
  io::Strings texts;
  /// As the mapping spells them.
  io::Strings columns;
  /// What follows a literal, such as "@en"; empty for its natural datatype.
  std::string suffix;
  /// Once bound to a query, the place of each column among the query's fields.
  Indexes fields;
  /// Its values may be no valid literals of its rr:datatype.
  bool needs_check = false;

  /// The IRI of its rr:datatype, or nothing.
  [[nodiscard]] std::string_view datatype() const {
    return suffix.starts_with("^^") ? std::string_view(suffix).substr(3, suffix.size() - 4) : "";
  }
  /// The same for term maps that make the same terms of the same values.
  [[nodiscard]] std::string shape() const;
  void serialize(auto& archive, unsigned /*version*/) {
    archive& form& kind& texts& suffix& fields& needs_check;
  }
};

/// What is said about each subject: a class, or one predicate with one object.
struct Statement {
  TermMap predicate;
  TermMap object;
  std::vector<TermMap> graphs;

  void serialize(auto& archive, unsigned /*version*/) { archive& predicate& object& graphs; }
};

/// A referencing object map. The objects of its statements are the parent's subjects.
struct Reference {
  Index parent = 0;
  io::Strings child_columns;
  io::Strings parent_columns;
  std::vector<Statement> statements;
};

struct TriplesMap {
  /// The file and the map's name, for messages.
  std::string place;
  std::string sql;
  /// It has rr:tableName, not rr:sqlQuery.
  bool names_table = false;
  /// It names its table in quotes, so it means SQL's rules for the letter case of columns.
  bool has_quoted_table = false;
  TermMap subject;
  std::vector<Statement> statements;
  std::vector<Reference> references;
};

inline constexpr std::string_view rdf_type = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
inline constexpr std::string_view default_graph = "<http://www.w3.org/ns/r2rml#defaultGraph>";

std::vector<TriplesMap> read_mapping(const io::Path& file, const std::string& base_iri);

}  // namespace triplemill::gen::vig
