// R2RML's rules for making terms of SQL values, and lines of N-Triples or N-Quads of these.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "gen/vig/r2rml/query.hpp"

namespace triplemill::gen::vig {

/// Each part in N-Triples.
struct MadeTriple {
  /// Its place among the query's statements.
  Index statement = 0;
  std::string_view subject;
  std::string_view predicate;
  std::string_view object;
  /// With the graph, if any, and the line end.
  std::string_view line;
};

class TripleMaker {
 public:
  using Sink = std::function<void(const MadeTriple&)>;

  /// Without `has_graphs`, all graphs are merged.
  TripleMaker(std::string base_iri, bool has_graphs, Sink sink);

  /// Refuses a value that gives no valid IRI.
  void take(const MappingQuery& query, Values row);

 private:
  /// Appends to the line, unless a value is NULL.
  bool append(const TermMap& map, Values row);
  void append_iri(const TermMap& map, Values row);
  void append_literal(const TermMap& map, Values row);
  void append_blank(const TermMap& map, Values row);
  void finish(MadeTriple made, std::size_t predicate_end, std::size_t object_end);

  std::string base_iri_;
  bool has_graphs_;
  Sink sink_;
  const MappingQuery* query_ = nullptr;
  std::string line_;
  std::size_t subject_end_ = 0;
  std::string buffer_;
};

/// How a value stands in a term. In a decimal literal a float has no exponent.
enum class Encoding : std::uint8_t { in_iri, in_literal, in_decimal_literal };

/// What stands around a term's values in N-Triples.
struct TermFrame {
  io::Strings texts;
  Encoding encoding = Encoding::in_iri;
};

/// Of the row only the types count. Blank nodes and IRIs that may be relative have none.
std::optional<TermFrame> fixed_frame(const TermMap& map, Values row);
void append_encoded(std::string& out, const Value& value, Encoding encoding, std::string& buffer);

/// R2RML's natural lexical form, which may lie in `buffer`.
std::string_view lexical_form(const Value& value, std::string& buffer);
/// Equal for types that give one text the same lexical form.
ColumnType lexical_rule(const ColumnType& type);
/// Percent-encodes all but the unreserved letters of an IRI.
void append_iri_safe(std::string& out, std::string_view text);

}  // namespace triplemill::gen::vig
