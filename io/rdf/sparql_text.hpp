// The little that triplemill has to know of a SPARQL query's text.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "io/base/file.hpp"
#include "io/base/strings.hpp"
#include "io/rdf/query_form.hpp"

namespace triplemill::io {

/// The words, variables, strings, IRIs and single signs of a query, without its comments.
std::vector<std::string_view> sparql_tokens(std::string_view text);
/// The tokens outside braces, and each outermost pair of braces as one.
std::vector<std::string_view> sparql_outline(std::string_view text);

/// The prefixes that a query uses and does not declare, without their colons.
Strings undeclared_prefixes(std::string_view query);
/// Declares rdf, rdfs, owl, xsd and dc where the query uses them undeclared, as published ones do.
std::string with_usual_prefixes(std::string query);

/// The .rq and .sparql files of a folder in name order, or the file itself. Refuses to find none.
std::vector<Path> query_files_at(const Path& place);

/// For a word such as SELECT, in any letter case.
std::optional<QueryForm> form_named(std::string_view word);
/// True for a word such as INSERT.
bool starts_update(std::string_view word);
/// Nothing for an update, and for a text that is no SPARQL at all.
std::optional<QueryForm> form_of_query(std::string_view query);

struct ConstructParts {
  /// The declarations before CONSTRUCT.
  std::string_view prologue;
  /// Each with its braces.
  std::string_view head;
  std::string_view where;
  /// Such as a LIMIT.
  std::string_view rest;
};

/// Nothing unless the query is CONSTRUCT {...} WHERE {...}, or the short CONSTRUCT WHERE {...}.
std::optional<ConstructParts> split_construct(std::string_view query);

}  // namespace triplemill::io
