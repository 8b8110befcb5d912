// Strict RDF parsing, by Serd.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "io/base/file.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::io {

/// For the relative IRIs of a file that declares no base.
inline constexpr const char* usual_base = "http://example.org/";

/// Takes subject, predicate and object.
using TripleSink = std::function<void(Row)>;

/// In this `turtle`, the last line of a statement and no other ends in " .".
enum class RdfSyntax { ntriples, nquads, turtle };

/// Parses N-Triples that arrive in pieces cut anywhere. Errors name `source` and the line.
class NTriplesReader {
 public:
  /// Without a sink the triples are only checked and counted. The graphs of N-Quads are passed
  /// over.
  explicit NTriplesReader(std::string source, TripleSink sink = {},
                          RdfSyntax syntax = RdfSyntax::ntriples);
  ~NTriplesReader();

  void write(std::string_view text);
  void finish();
  [[nodiscard]] std::uint64_t triples() const;

 private:
  struct State;

  std::unique_ptr<State> state_;
};

/// Reads Turtle or N-Triples that a person wrote, with prefixes expanded, and refuses a syntax
/// error with its line. Relative IRIs are resolved against `base` until the file declares its own.
void read_turtle(const Path& file, const TripleSink& sink, const std::string& base = usual_base);

/// The same file, or one in RDF/XML, as N-Triples, with `blank_prefix` before the label of each
/// blank node.
std::string turtle_as_ntriples(const Path& file, const std::string& blank_prefix);

/// Parses one term in Turtle's syntax, as SPARQL's TSV results have them. False if it is none.
bool parse_turtle_term(std::string_view text, Term& term);

}  // namespace triplemill::io
