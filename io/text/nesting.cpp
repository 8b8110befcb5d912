#include "io/text/nesting.hpp"

#include <vector>

#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::io {
namespace {

// The last byte of the string that opens at `at`.
std::size_t string_end(std::string_view text, std::size_t at, Syntax syntax) {
  const char sign = text[at];
  const bool is_long = syntax != Syntax::json && text.substr(at, 3) == std::string(3, sign);
  const std::string_view quote = text.substr(at, is_long ? 3 : 1);
  const bool has_escapes = sign == '"' || syntax == Syntax::turtle;
  for (at += quote.size(); at < text.size(); at += has_escapes && text[at] == '\\' ? 2 : 1) {
    if (text[at] != sign || !text.substr(at).starts_with(quote)) continue;
    // TOML lets a long string end in quotation marks of its own.
    if (is_long && syntax == Syntax::toml)
      return std::min(text.find_first_not_of(sign, at), text.size()) - 1;
    return at + quote.size() - 1;
  }
  return text.size();
}

// The last byte of the string, comment, IRI or escape that opens at `at`, or else `at`.
std::size_t token_end(std::string_view text, std::size_t at, Syntax syntax) {
  const auto up_to = [&](std::string_view signs) {
    return std::min(text.find_first_of(signs, at + 1), text.size());
  };
  switch (text[at]) {
    case '"':
    case '\'':
      return string_end(text, at, syntax);
    case '#':
      return up_to("\r\n") - 1;
    case '<':
      return syntax == Syntax::turtle ? up_to(">") : at;
    case '\\':
      return at + 1;
    default:
      return at;
  }
}

struct Excess {
  std::size_t at;
  bool is_of_keys = false;
};

std::optional<Excess> find_excess(std::string_view text, Syntax syntax, std::size_t levels) {
  // For each open bracket, and for what is outside them all.
  std::vector<std::size_t> keys{0};
  // Each dot of a TOML key opens a table.
  std::size_t dots = 0;
  for (std::size_t at = 0; at < text.size(); at = token_end(text, at, syntax) + 1) {
    const char sign = text[at];
    if (sign == '[' || sign == '{' || sign == '(') {
      if (keys.size() > levels) return Excess{at};
      keys.push_back(0);
    } else if (sign == ']' || sign == '}' || sign == ')') {
      if (keys.size() > 1) keys.pop_back();
    } else if (sign == ':' && syntax == Syntax::json) {
      if (++keys.back() > limits::json_keys.most) return Excess{at, true};
    } else if (sign == '.' && syntax == Syntax::toml) {
      if (++dots > levels) return Excess{at};
    } else if (sign == ',' || sign == '=' || sign == '\n') {
      dots = 0;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::size_t> find_nesting(std::string_view text, Syntax syntax, std::size_t levels) {
  const auto excess = find_excess(text, syntax, levels);
  return excess ? std::optional(excess->at) : std::nullopt;
}

void check_nesting(std::string_view text, Syntax syntax, const Path& file) {
  const Limit& limit = syntax == Syntax::turtle ? limits::turtle_nesting : limits::nesting;
  if (const auto excess = find_excess(text, syntax, limit.most)) {
    refuse("{}:{}: {}", file.string(), line_at(text, excess->at),
           (excess->is_of_keys ? limits::json_keys : limit).complaint());
  }
}

}  // namespace triplemill::io
