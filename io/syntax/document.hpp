// What the parsers of this module share. They turn RDF of any size into N-Triples, as a stream.
//
// Serd reads what people write by hand, and checks our shards. It does not suit dumps: it can merge
// the blank nodes _:B1 and _:b1, recurses without a limit, has no line for an undeclared prefix,
// and has no RDF/XML.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace triplemill::io {

/// Each term is spelt as in N-Triples, and in the same way whichever syntax it came from.
struct Statement {
  std::string_view subject;
  std::string_view predicate;
  std::string_view object;
  /// Empty for the default graph.
  std::string_view graph;
};

using StatementSink = std::function<void(const Statement&)>;
/// Fills the start of the buffer, and returns the number of bytes, which is 0 only at the end.
using ByteReader = std::function<std::size_t(std::span<char>)>;

class BadSyntax : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  /// From 1. A parser sets it as the exception leaves.
  std::uint64_t line = 0;
};

template <class... Args>
[[noreturn]] void bad_syntax(fmt::format_string<Args...> format, Args&&... args) {
  throw BadSyntax(fmt::format(format, std::forward<Args>(args)...));
}

/// Spells those names that have a meaning only within one file.
class RdfDocument {
 public:
  /// `base` holds until the file declares its own. `blank_prefix` must end in a digit.
  RdfDocument(std::string base, const std::string& blank_prefix)
      : base_(std::move(base)), blank_start_("_:" + blank_prefix) {}

  void spell_blank(std::string_view label, std::string& term) const {
    term.assign(blank_start_).append(1, '_').append(label);
  }
  /// It differs from every node with a label.
  std::string new_blank() { return fmt::format("{}n{}", blank_start_, ++blanks_); }
  /// As in RFC 3986, without angle brackets. `declared_base` is empty if there is none.
  std::string resolve(std::string_view reference, std::string_view declared_base);
  [[nodiscard]] bool has_used_base() const { return has_used_base_; }

 private:
  std::string base_;
  std::string blank_start_;
  std::uint64_t blanks_ = 0;
  bool has_used_base_ = false;
};

/// Whether the IRI is absolute.
bool has_scheme(std::string_view iri);

/// A term of RDF's own vocabulary, such as "type", in angle brackets.
std::string rdf_term(std::string_view name);

}  // namespace triplemill::io
