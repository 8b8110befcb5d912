// Finds where one query ends and the next begins, so that no separator has to be named.
#include <cctype>
#include <map>

#include "io/base/error.hpp"
#include "io/queries/layouts.hpp"
#include "io/rdf/sparql_text.hpp"

namespace triplemill::io {
namespace {

using Pieces = std::vector<std::string_view>;

bool is_one_of(std::string_view token, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](auto word) { return equal_ignoring_case(token, word); });
}

bool is_declaration(std::string_view token) {
  return is_one_of(token, {"PREFIX", "BASE", "DEFINE", "VERSION"});
}

bool starts_operation(std::string_view token) {
  return form_named(token).has_value() || starts_update(token);
}

bool is_balanced(std::string_view text) {
  const Pieces tokens = sparql_tokens(text);
  return std::ranges::count(tokens, "{") == std::ranges::count(tokens, "}");
}

// Taken line by line, a broken query cannot swallow those that follow it.
Pieces one_on_each_line(std::string_view text) {
  Pieces lines = split(text, '\n');
  std::erase_if(lines, [](std::string_view line) { return sparql_tokens(line).empty(); });
  if (lines.size() < 2 || !std::ranges::all_of(lines, starts_as_query)) return {};
  // Each line of a single query can start with SELECT too, if it has subqueries.
  const bool is_nested = is_balanced(text) && !std::ranges::all_of(lines, is_balanced);
  return is_nested ? Pieces() : lines;
}

// Outside all braces, no query has a second form, or a declaration after its form.
Pieces one_after_another(std::string_view text) {
  Pieces pieces;
  const char* start = nullptr;
  bool has_form = false;
  for (const std::string_view part : sparql_outline(text)) {
    if (has_form && (is_declaration(part) || starts_operation(part))) {
      pieces.emplace_back(start, part.data());
      start = nullptr;
      has_form = false;
    }
    if (start == nullptr) start = part.data();
    has_form = has_form || starts_operation(part);
  }
  if (start != nullptr) pieces.emplace_back(start, text.end());
  return pieces;
}

// Takes off what parts it from the next query: comments, a semicolon, or a line of dashes.
std::string_view without_separator(std::string_view piece) {
  Pieces tokens = sparql_tokens(piece);
  const auto is_separator = [](std::string_view token) {
    return token.size() == 1 && contains(std::string_view(";-=_*/~+%"), token[0]);
  };
  while (tokens.size() > 1 && is_separator(tokens.back())) tokens.pop_back();
  return {piece.begin(), tokens.back().end()};
}

// Returns a word after the query's pattern that cannot belong to it, such as the next one's title.
std::string_view stray_word(std::string_view query) {
  const Pieces parts = sparql_outline(query);
  int parentheses = 0;
  bool has_pattern = false;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::string_view part = parts[i];
    parentheses += (part == "(" ? 1 : 0) - (part == ")" ? 1 : 0);
    has_pattern = has_pattern || (parentheses == 0 && part.starts_with('{'));
    if (!has_pattern || parentheses > 0 || std::isalpha(static_cast<unsigned char>(part[0])) == 0)
      continue;
    const bool is_call = i + 1 < parts.size() && parts[i + 1] == "(";
    const bool is_graph = is_one_of(parts[i - 1], {"FROM", "NAMED"});
    if (!is_call && !is_graph &&
        !is_one_of(part, {"WHERE", "FROM", "NAMED", "GROUP", "ORDER", "BY", "HAVING", "LIMIT",
                          "OFFSET", "VALUES", "BINDINGS", "NOT", "EXISTS"}))
      return part;
  }
  return {};
}

// A file may declare its prefixes once, before its first query.
class SharedPrefixes {
 public:
  std::string complete(std::string_view query) {
    const Pieces tokens = sparql_tokens(query);
    for (std::size_t i = 0; i + 2 < tokens.size(); ++i) {
      if (equal_ignoring_case(tokens[i], "PREFIX")) iris_[tokens[i + 1]] = tokens[i + 2];
    }
    std::string text;
    for (const std::string& name : undeclared_prefixes(query)) {
      if (const auto known = iris_.find(name + ':'); known != iris_.end())
        text += fmt::format("PREFIX {} {} ", known->first, known->second);
    }
    return text.append(query);
  }

 private:
  std::map<std::string_view, std::string_view> iris_;
};

}  // namespace

bool starts_as_query(std::string_view text) {
  const Pieces tokens = sparql_tokens(text);
  return !tokens.empty() && (is_declaration(tokens[0]) || form_named(tokens[0])) &&
         form_of_query(text);
}

std::vector<NamedQuery> read_plain_queries(std::string_view text, const Path& file) {
  Pieces pieces = one_on_each_line(text);
  if (pieces.empty()) pieces = one_after_another(text);
  if (pieces.size() < 2) return {{"", std::string(text), file}};

  std::vector<NamedQuery> queries;
  SharedPrefixes prefixes;
  std::uint64_t line = 1;
  const char* counted_to = text.begin();
  const auto place_of = [&](std::string_view part) {
    line += std::count(std::exchange(counted_to, part.begin()), part.begin(), '\n');
    return fmt::format("{}:{}", file.string(), line);
  };
  for (const std::string_view piece : pieces) {
    const std::string_view query = without_separator(piece);
    queries.push_back({"", prefixes.complete(query), place_of(query)});
    if (!form_of_query(query)) break;  // The caller says what it is.
    const std::string_view stray = starts_as_query(query) ? stray_word(query) : query;
    if (stray.empty()) continue;
    refuse("{}: '{}' is no part of a query; put a # before it, or remove it", place_of(stray),
           excerpt(split(stray, '\n')[0], 40));
  }
  return queries;
}

}  // namespace triplemill::io
