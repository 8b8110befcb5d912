#include "io/rdf/term.hpp"

#include <array>
#include <cctype>

#include "io/base/strings.hpp"

namespace triplemill::io {
namespace {

void append_quoted(std::string& out, std::string_view text) {
  constexpr std::string_view special = "\"\\\n\r\t";
  constexpr std::string_view escapes = "\"\\nrt";
  out += '"';
  for (const char letter : text) {
    const auto at = special.find(letter);
    if (at != std::string_view::npos) out += '\\';
    out += at == std::string_view::npos ? letter : escapes[at];
  }
  out += '"';
}

}  // namespace

void append_ntriples(std::string& out, const Term& term) {
  if (term.kind == Term::Kind::iri) {
    out.append("<").append(term.value).append(">");
  } else if (term.kind == Term::Kind::blank) {
    out.append("_:").append(term.value);
  } else if (term.kind != Term::Kind::unbound) {
    append_quoted(out, term.value);
    if (!term.language.empty()) {
      out.append("@").append(term.language);
    } else if (!term.datatype.empty()) {
      out.append("^^<").append(term.datatype).append(">");
    }
  }
}

bool is_absolute_iri(std::string_view text) {
  const auto colon = text.find(':');
  if (colon == std::string_view::npos || valid_utf8_length(text) != text.size()) return false;
  const auto fits_scheme = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '+' || letter == '-' || letter == '.';
  };
  static constexpr auto forbidden = [] {
    std::array<bool, 256> set{};
    std::fill_n(set.begin(), ' ' + 1, true);
    for (const unsigned char sign : std::string_view("<>\"{}|^`\\\x7F")) set[sign] = true;
    return set;
  }();
  const auto is_forbidden = [](unsigned char letter) { return forbidden[letter]; };
  return std::isalpha(static_cast<unsigned char>(text[0])) != 0 &&
         std::ranges::all_of(text.substr(0, colon), fits_scheme) &&
         std::ranges::none_of(text, is_forbidden);
}

}  // namespace triplemill::io
