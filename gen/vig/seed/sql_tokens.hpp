// SQL cut into words, names, constants and signs. Names may be quoted as in any of our dialects.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace triplemill::gen::vig {

struct SqlToken {
  /// `broken` is a text whose quotes are never closed, or that has an escape which we do not read.
  enum class Kind { word, quoted_name, number, string, bytes, sign, broken, end };

  Kind kind = Kind::end;
  /// Without its quotes.
  std::string text;
  /// The parentheses around it; they themselves count as outside.
  int depth = 0;
  /// Its offset, and the offset behind it.
  std::size_t begin = 0;
  std::size_t end = 0;

  [[nodiscard]] bool is_name() const { return kind <= Kind::quoted_name; }
  /// Whether it is one of these words or signs, which stand apart by spaces, in any letter case.
  [[nodiscard]] bool is(std::string_view choices) const;
};

/// Comments are left out.
std::vector<SqlToken> sql_tokens(std::string_view sql);

}  // namespace triplemill::gen::vig
