#include "gen/vig/seed/sql_tokens.hpp"

#include <cctype>

#include "io/base/strings.hpp"

namespace triplemill::gen::vig {
namespace {

using TokenKind = SqlToken::Kind;

bool is_word_letter(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter == '_' || letter == '$' || letter >= 0x80;
}

bool has_digit_at(std::string_view sql, std::size_t at) {
  return at < sql.size() && sql[at] >= '0' && sql[at] <= '9';
}

// With `has_escapes` it is PostgreSQL's E'...'.
SqlToken quoted_token(std::string_view sql, std::size_t at, TokenKind kind, bool has_escapes) {
  const char closing = sql[at] == '[' ? ']' : sql[at];
  SqlToken token{kind};
  for (++at; at < sql.size(); ++at) {
    if (has_escapes && sql[at] == '\\' && at + 1 < sql.size()) {
      const auto escape = std::string_view("nrtbf\\'").find(sql[++at]);
      if (escape == std::string_view::npos) token.kind = TokenKind::broken;
      token.text += escape == std::string_view::npos ? sql[at] : "\n\r\t\b\f\\'"[escape];
      continue;
    }
    // Doubled, the sign stands for itself.
    if (sql[at] == closing && at + 1 < sql.size() && sql[at + 1] == closing) {
      ++at;
    } else if (sql[at] == closing) {
      token.end = at + 1;
      return token;
    }
    token.text += sql[at];
  }
  return {TokenKind::broken, token.text, 0, 0, sql.size()};
}

std::size_t end_of_number(std::string_view sql, std::size_t at) {
  while (at < sql.size() && (is_word_letter(sql[at]) || sql[at] == '.')) {
    const bool has_sign = (sql[at] | 32) == 'e' && has_digit_at(sql, at + 2) &&
                          (sql[at + 1] == '-' || sql[at + 1] == '+');
    at += has_sign ? 2 : 1;
  }
  return at;
}

SqlToken bare_token(std::string_view sql, std::size_t start) {
  const auto up_to = [&](TokenKind kind, std::size_t end) {
    return SqlToken{kind, std::string(sql.substr(start, end - start)), 0, 0, end};
  };
  if (has_digit_at(sql, sql[start] == '.' ? start + 1 : start)) {
    return up_to(TokenKind::number, end_of_number(sql, start));
  }
  std::size_t end = start;
  while (end < sql.size() && is_word_letter(sql[end])) ++end;
  if (end > start) return up_to(TokenKind::word, end);
  static const auto signs = io::split("!~~* !~~ ~~* ->> <> != == <= >= || << >> :: ~~ !~ ->", ' ');
  for (const std::string_view sign : signs) {
    if (sql.substr(start).starts_with(sign)) return up_to(TokenKind::sign, start + sign.size());
  }
  return up_to(TokenKind::sign, start + 1);
}

// Otherwise the bracket belongs to an array.
bool opens_name(std::string_view sql, std::size_t at, const std::vector<SqlToken>& before) {
  if (before.empty()) return true;
  const SqlToken& last = before.back();
  const bool touches = last.end == at && (last.is_name() || last.is(") ]"));
  const bool holds_digit = has_digit_at(sql, at + 1) && sql.substr(at + 2).starts_with(']');
  return !last.is("array") && !holds_digit && (!touches || last.is("select from join as"));
}

SqlToken token_at(std::string_view sql, std::size_t at, const std::vector<SqlToken>& before) {
  const char first = sql[at];
  if (first == '\'') return quoted_token(sql, at, TokenKind::string, false);
  if (first == '"' || first == '`' || (first == '[' && opens_name(sql, at, before))) {
    return quoted_token(sql, at, TokenKind::quoted_name, false);
  }
  if (sql.substr(at + 1).starts_with('\'') && io::contains(std::string_view("eExX"), first)) {
    const bool is_bytes = (first | 32) == 'x';
    return quoted_token(sql, at + 1, is_bytes ? TokenKind::bytes : TokenKind::string, !is_bytes);
  }
  return bare_token(sql, at);
}

}  // namespace

bool SqlToken::is(std::string_view choices) const {
  if (kind != TokenKind::word && kind != TokenKind::sign) return false;
  for (std::size_t at = 0; at < choices.size();) {
    const std::size_t stop = std::min(choices.find(' ', at), choices.size());
    if (stop - at == text.size() && io::equal_ignoring_case(choices.substr(at, stop - at), text)) {
      return true;
    }
    at = stop + 1;
  }
  return false;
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
      SqlToken& token = tokens.emplace_back(token_at(sql, at, tokens));
      if (token.is(")")) --depth;
      token.depth = depth;
      if (token.is("(")) ++depth;
      token.begin = at;
      at = token.end;
    }
  }
  return tokens;
}

}  // namespace triplemill::gen::vig
