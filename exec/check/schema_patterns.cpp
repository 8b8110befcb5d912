#include "exec/check/schema_patterns.hpp"

#include <cctype>
#include <map>

#include "io/rdf/sparql_text.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::exec {
namespace {

bool names_variable(std::string_view token) {
  return token.size() > 1 && (token[0] == '?' || token[0] == '$');
}

// Keywords have no colon.
bool may_be_term(std::string_view token) {
  return names_variable(token) || io::contains(token, ':') || token == "true" || token == "false" ||
         io::contains(std::string_view("\"'[]-+"), token[0]) ||
         std::isdigit(static_cast<unsigned char>(token[0])) != 0 ||
         (token[0] == '<' && token.size() > 1);
}

// Empty unless the token is an IRI or a prefixed name.
std::string expanded_name(std::string_view token,
                          const std::map<std::string_view, std::string>& prefixes) {
  if (token == "a") return std::string(io::rdf) + "type";
  if (token[0] == '<' && token.size() > 1) return std::string(token.substr(1, token.size() - 2));
  const std::string_view prefix = token.substr(0, token.find(':') + 1);
  const auto declared = prefixes.find(prefix);
  return declared == prefixes.end() ? ""
                                    : declared->second + std::string(token.substr(prefix.size()));
}

}  // namespace

bool may_match_schema(std::string_view query) {
  if (io::form_of_query(query) == io::QueryForm::describe) return true;
  const std::vector<std::string_view> tokens = io::sparql_tokens(query);
  std::map<std::string_view, std::string> prefixes;
  bool is_in_braces = false;
  bool follows_type = false;
  for (std::size_t at = 0; at + 2 < tokens.size() || (is_in_braces && at + 1 < tokens.size());
       ++at) {
    const std::string_view token = tokens[at];
    if (!is_in_braces) {
      if (io::equal_ignoring_case(token, "PREFIX"))
        prefixes[tokens[at + 1]] = expanded_name(tokens[at + 2], {});
      is_in_braces = token == "{";
      continue;
    }
    const std::string_view before = tokens[at - 1];
    const std::string name = expanded_name(token, prefixes);
    const bool is_type = name == std::string(io::rdf) + "type";
    if (!is_type &&
        (name.starts_with(io::rdf) || name.starts_with(io::rdfs) || name.starts_with(io::owl)))
      return true;
    const bool is_property = (before == ";" || may_be_term(before)) && tokens[at + 1] != "]" &&
                             may_be_term(tokens[at + 1]);
    if (names_variable(token) && (follows_type || is_property)) return true;
    if (follows_type && token == "[") return true;
    follows_type = is_type || (follows_type && (token == "," || !name.empty()));
  }
  return false;
}

}  // namespace triplemill::exec
