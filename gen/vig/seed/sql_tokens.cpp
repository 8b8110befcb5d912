#include "gen/vig/seed/sql_tokens.hpp"

#include <cctype>

#include "io/base/strings.hpp"

namespace triplemill::gen::vig {
namespace {

using TokenKind = SqlToken::Kind;

bool is_word_letter(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter == '_' || letter == '$' || letter >= 0x80;
}

SqlToken quoted_token(std::string_view sql, std::size_t at) {
  const char closing = sql[at] == '[' ? ']' : sql[at];
  SqlToken token{closing == '\'' ? TokenKind::constant : TokenKind::quoted_name};
  for (++at; at < sql.size(); token.text += sql[at++]) {
    if (sql[at] != closing) continue;
    // Doubled, the sign stands for itself.
    ++at;
    if (at == sql.size() || sql[at] != closing) break;
  }
  token.end = at;
  return token;
}

SqlToken bare_token(std::string_view sql, std::size_t start) {
  const bool is_number = sql[start] >= '0' && sql[start] <= '9';
  std::size_t end = start;
  while (end < sql.size() && (is_word_letter(sql[end]) || (is_number && sql[end] == '.'))) ++end;
  TokenKind kind = is_number ? TokenKind::constant : TokenKind::word;
  if (end == start) {
    kind = TokenKind::sign;
    end += io::contains(io::split("<> != == <= >= || << >>", ' '), sql.substr(start, 2)) ? 2 : 1;
  }
  return {kind, std::string(sql.substr(start, end - start)), 0, end};
}

}  // namespace

bool SqlToken::is(std::string_view choices) const {
  if (kind != TokenKind::word && kind != TokenKind::sign) return false;
  return std::ranges::any_of(io::split(choices, ' '), [&](std::string_view choice) {
    return io::equal_ignoring_case(choice, text);
  });
}

std::vector<SqlToken> sql_tokens(std::string_view sql) {
  std::vector<SqlToken> tokens;
  int depth = 0;
  for (std::size_t at = 0; at < sql.size();) {
    if (std::isspace(static_cast<unsigned char>(sql[at])) != 0) {
      ++at;
    } else if (sql.substr(at, 2) == "--") {
      at = sql.find('\n', at);
    } else if (sql.substr(at, 2) == "/*") {
      at = std::min(sql.find("*/", at + 2), sql.size()) + 2;
    } else {
      const bool is_quoted = io::contains(std::string_view("'\"`["), sql[at]);
      SqlToken& token = tokens.emplace_back((is_quoted ? quoted_token : bare_token)(sql, at));
      if (token.is(")")) --depth;
      token.depth = depth;
      if (token.is("(")) ++depth;
      at = token.end;
    }
  }
  return tokens;
}

}  // namespace triplemill::gen::vig
