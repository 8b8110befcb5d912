// An RDF term, and its spelling in N-Triples.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace triplemill::io {

/// A namespace, and the short name that a syntax such as Turtle may write in its place.
struct Prefix {
  std::string name;
  std::string iri;
};

/// The IRI without its last part, such as "http://example.org/ns#" for "http://example.org/ns#a".
inline std::string_view namespace_of(std::string_view iri) {
  return iri.substr(0, iri.find_last_of("#/:") + 1);
}

inline constexpr std::string_view rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
inline constexpr std::string_view rdfs = "http://www.w3.org/2000/01/rdf-schema#";
inline constexpr std::string_view owl = "http://www.w3.org/2002/07/owl#";
inline constexpr std::string_view xsd = "http://www.w3.org/2001/XMLSchema#";

struct Term {
  /// `untyped` is a value from CSV, which does not say what kind of term it was.
  enum class Kind { unbound, iri, literal, blank, untyped };

  Kind kind = Kind::unbound;
  std::string value;
  std::string datatype;
  std::string language;

  /// Keeps the strings' memory.
  void set(Kind new_kind, std::string_view new_value = {}) {
    kind = new_kind;
    value = new_value;
    datatype.clear();
    language.clear();
  }

  bool operator==(const Term&) const = default;
};

using Row = std::span<const Term>;

/// Appends nothing for an unbound term.
void append_ntriples(std::string& out, const Term& term);

/// Whether the text is an absolute IRI that can stand between angle brackets as it is.
bool is_absolute_iri(std::string_view text);

}  // namespace triplemill::io
