#include "io/rdf/sparql_text.hpp"

#include <array>
#include <cctype>
#include <utility>
#include <vector>

#include "io/base/error.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::io {
namespace {

constexpr auto nowhere = std::string_view::npos;

std::size_t string_length(std::string_view text) {
  const std::string long_quote(3, text[0]);
  const std::string_view quote = text.substr(0, text.starts_with(long_quote) ? 3 : 1);
  for (std::size_t i = quote.size(); i < text.size(); i += text[i] == '\\' ? 2 : 1) {
    if (text.substr(i).starts_with(quote)) return i + quote.size();
  }
  return text.size();
}

// Of a comment, string, IRI or word, in none of which a brace counts; else 1.
std::size_t token_length(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  if (text[0] == '"' || text[0] == '\'') return string_length(text);
  if (text[0] == '\\') return std::min<std::size_t>(2, text.size());
  if (text[0] == '<') {
    const std::size_t end = text.find_first_of("<>\"{}| \t\n", 1);
    return end != nowhere && text[end] == '>' ? end + 1 : 1;
  }
  const bool is_variable = text[0] == '?' || text[0] == '$';
  const auto is_in_word = [&](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter >= 0x80 || letter == '_' ||
           (!is_variable && (letter == '-' || letter == ':'));
  };
  const auto end = std::find_if_not(text.begin() + (is_variable ? 1 : 0), text.end(), is_in_word);
  std::string_view word(text.begin(), end);
  // Outside a prefixed name, a hyphen is a minus.
  if (!contains(word, ':') || text[0] == '-' ||
      std::isdigit(static_cast<unsigned char>(text[0])) != 0)
    word = word.substr(0, word.find('-'));
  return std::max<std::size_t>(1, word.size());
}

}  // namespace

std::vector<std::string_view> sparql_outline(std::string_view text) {
  std::vector<std::string_view> parts;
  const char* start = nullptr;
  std::size_t depth = 0;
  for (const std::string_view token : sparql_tokens(text)) {
    if (depth == 0) start = token.data();
    if (token == "{") ++depth;
    if (token == "}" && depth > 0) --depth;
    if (depth == 0) parts.emplace_back(start, token.end());
  }
  return parts;
}

std::vector<std::string_view> sparql_tokens(std::string_view text) {
  std::vector<std::string_view> tokens;
  while (!text.empty()) {
    const std::string_view token = text.substr(0, token_length(text));
    text.remove_prefix(token.size());
    if (token[0] != '#' && !trim(token).empty()) tokens.push_back(token);
  }
  return tokens;
}

Strings undeclared_prefixes(std::string_view query) {
  Strings seen{"_"};
  Strings undeclared;
  std::string_view before;
  for (const std::string_view token : sparql_tokens(query)) {
    // Virtuoso's pragmas look like prefixed names.
    const bool is_declaration = equal_ignoring_case(before, "PREFIX");
    const bool is_pragma = equal_ignoring_case(std::exchange(before, token), "DEFINE");
    if (is_pragma || !contains(token, ':') || contains(std::string_view("<\"'\\"), token[0]))
      continue;
    const std::string name(token.substr(0, token.find(':')));
    if (contains(seen, name)) continue;
    seen.push_back(name);
    if (!is_declaration) undeclared.push_back(name);
  }
  return undeclared;
}

std::string with_usual_prefixes(std::string query) {
  const std::array<Prefix, 5> usual{{{"rdf", std::string(rdf)},
                                     {"rdfs", std::string(rdfs)},
                                     {"owl", std::string(owl)},
                                     {"xsd", std::string(xsd)},
                                     {"dc", "http://purl.org/dc/elements/1.1/"}}};
  std::string declarations;
  for (const std::string& name : undeclared_prefixes(query)) {
    if (const Prefix* prefix = find_named(usual, name))
      declarations += fmt::format("PREFIX {}: <{}> ", name, prefix->iri);
  }
  // They go on the line of the query's form, so that a system's errors name the user's lines.
  for (const std::string_view token : sparql_tokens(query)) {
    if (form_named(token)) return query.insert(token.data() - query.data(), declarations);
  }
  return query;
}

std::vector<Path> query_files_at(const Path& place) {
  if (!is_directory(place)) return {place};
  std::vector<Path> files;
  for (const auto& entry : std::filesystem::directory_iterator(place)) {
    const std::string extension = lower_case(entry.path().extension().string());
    const bool is_hidden = entry.path().filename().native().starts_with('.');
    if (!is_hidden && (extension == ".rq" || extension == ".sparql")) files.push_back(entry.path());
  }
  if (files.empty()) refuse("{} has no .rq or .sparql file; add the queries", place.string());
  std::ranges::sort(files);
  return files;
}

std::optional<QueryForm> form_named(std::string_view word) {
  constexpr std::array<std::string_view, 4> names{"SELECT", "ASK", "CONSTRUCT", "DESCRIBE"};
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (equal_ignoring_case(word, names[i])) return static_cast<QueryForm>(i);
  }
  return std::nullopt;
}

bool starts_update(std::string_view word) {
  constexpr std::array<std::string_view, 10> names{"INSERT", "DELETE", "WITH", "LOAD", "CLEAR",
                                                   "DROP",   "CREATE", "ADD",  "MOVE", "COPY"};
  return std::ranges::any_of(names, [&](auto name) { return equal_ignoring_case(word, name); });
}

// This runs before each request, so it reads no further than the form.
std::optional<QueryForm> form_of_query(std::string_view query) {
  while (!query.empty() && query[0] != '{') {
    const std::string_view token = query.substr(0, token_length(query));
    if (const auto form = form_named(token)) return form;
    query.remove_prefix(token.size());
  }
  return std::nullopt;
}

std::optional<ConstructParts> split_construct(std::string_view query) {
  const std::vector<std::string_view> parts = sparql_outline(query);
  auto part = std::ranges::find_if(
      parts, [](std::string_view token) { return equal_ignoring_case(token, "CONSTRUCT"); });
  if (part == parts.end()) return std::nullopt;
  ConstructParts found{query.substr(0, part->begin() - query.begin())};
  ++part;
  if (part != parts.end() && part->starts_with('{')) found.head = *part++;
  if (part != parts.end() && equal_ignoring_case(*part, "WHERE")) ++part;
  if (part == parts.end() || !part->starts_with('{')) return std::nullopt;
  found.where = *part;
  if (found.head.empty()) found.head = found.where;
  found.rest = query.substr(part->end() - query.begin());
  return found;
}

}  // namespace triplemill::io
