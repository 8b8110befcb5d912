#include "io/syntax/tokens.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "io/base/strings.hpp"
#include "io/syntax/document.hpp"

namespace triplemill::io {
namespace {

using ByteSet = std::array<bool, 256>;

constexpr ByteSet ascii_from(unsigned char first, std::string_view except) {
  ByteSet set{};
  for (std::size_t byte = first; byte < 0x80; ++byte) set[byte] = true;
  for (const unsigned char byte : except) set[byte] = false;
  return set;
}

constexpr ByteSet plain_in_iri = ascii_from('!', "<>\"{}|^`\\");
constexpr ByteSet plain_in_string = ascii_from(' ', "\"\\\x7F");

struct Character {
  char32_t code = 0;
  std::size_t bytes = 0;
};

// The text must not be empty.
Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t bytes = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (valid_utf8_length(text.substr(0, bytes)) != bytes)
    bad_syntax("the byte 0x{:02X} is not UTF-8", lead);
  char32_t code = lead & (0x7F >> bytes);
  for (const char next : text.substr(1, bytes - 1)) code = (code << 6) | (next & 0x3F);
  return {code, bytes};
}

// The end of the run of such bytes and of characters beyond ASCII. Most time is spent here.
std::size_t end_of_plain(std::string_view text, std::size_t at, const ByteSet& plain) {
  for (;;) {
    while (at < text.size() && plain[static_cast<unsigned char>(text[at])]) ++at;
    if (at == text.size() || static_cast<unsigned char>(text[at]) < 0x80) return at;
    at += first_character(text.substr(at)).bytes;
  }
}

void append_utf8(std::string& out, char32_t code) {
  const int further = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> leads{0, 0xC0, 0xE0, 0xF0};
  out += static_cast<char>(leads[further] | (code >> (6 * further)));
  for (int shift = 6 * (further - 1); shift >= 0; shift -= 6)
    out += static_cast<char>(0x80 | ((code >> shift) & 0x3F));
}

void append_to_string(std::string& out, char32_t code) {
  constexpr std::string_view special = "\"\\\n\r\t";
  if (code >= 0x80 || plain_in_string[code]) return append_utf8(out, code);
  if (const auto at = special.find(static_cast<char>(code)); at != special.npos) {
    out.append(1, '\\').append(1, "\"\\nrt"[at]);
  } else {
    out += fmt::format("\\u{:04X}", static_cast<unsigned>(code));
  }
}

bool read_hex(std::string_view text, std::size_t digits, std::uint32_t& number) {
  const char* begin = text.data();
  return text.size() >= digits &&
         std::from_chars(begin, begin + digits, number, 16).ptr == begin + digits;
}

char32_t take_numeric_escape(std::string_view& rest) {
  const std::string_view whole = rest;
  const std::size_t digits = skip(rest, "\\u") ? 4 : skip(rest, "\\U") ? 8 : 0;
  std::uint32_t code = 0;
  if (digits == 0 || !read_hex(take(rest, digits), digits, code))
    bad_syntax("'{}' begins with no valid escape", excerpt(trim(whole.substr(0, 10))));
  // Programs in Java write a character beyond U+FFFF as its two halves in UTF-16.
  std::uint32_t low = 0;
  if (code >> 10 == 0xD800 >> 10 && rest.starts_with("\\u") && read_hex(rest.substr(2), 4, low) &&
      low >> 10 == 0xDC00 >> 10) {
    rest.remove_prefix(6);
    return 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF);
  }
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
    bad_syntax("{} is no character", whole.substr(0, 2 + digits));
  return code;
}

[[noreturn]] void refuse_in_iri(char32_t code, std::string_view iri) {
  bad_syntax("the IRI {} has {}, which has to be written %{:02X}", excerpt(trim(iri), 100),
             code == ' '  ? "a space"
             : code < ' ' ? "a control character"
                          : fmt::format("'{}'", static_cast<char>(code)),
             static_cast<unsigned>(code));
}

// PN_CHARS_BASE in the grammars.
bool starts_word(char32_t code) {
  if (code < 0x80) return is_letter(static_cast<char>(code));
  constexpr std::array<char32_t, 24> bounds{0xC0,   0xD7,   0xD8,   0xF7,   0xF8,    0x300,
                                            0x370,  0x37E,  0x37F,  0x2000, 0x200C,  0x200E,
                                            0x2070, 0x2190, 0x2C00, 0x2FF0, 0x3001,  0xD800,
                                            0xF900, 0xFDD0, 0xFDF0, 0xFFFE, 0x10000, 0xF0000};
  // The ranges begin at the even places, and end before the odd ones.
  return (std::ranges::upper_bound(bounds, code) - bounds.begin()) % 2 == 1;
}

bool starts_label(char32_t code) {
  return starts_word(code) || code == '_' || (code >= '0' && code <= '9');
}

// PN_CHARS in the grammars.
bool continues_name(char32_t code) {
  return starts_label(code) || code == '-' || code == 0xB7 || (code >= 0x300 && code < 0x370) ||
         code == 0x203F || code == 0x2040;
}

// A name may hold full stops, but does not end in one.
std::size_t name_length(std::string_view text, bool (*starts)(char32_t)) {
  std::size_t length = 0;
  for (std::size_t at = 0; at < text.size();) {
    const auto [code, bytes] = first_character(text.substr(at));
    if (at == 0 ? !starts(code) : code != '.' && !continues_name(code)) break;
    at += bytes;
    if (code != '.') length = at;
  }
  return length;
}

}  // namespace

void expected(std::string_view what, std::string_view rest) {
  if (trim(rest).empty()) bad_syntax("{} is missing at the end", what);
  bad_syntax("{} is expected at '{}'", what, excerpt(trim(rest), 40));
}

std::string_view take_iri(std::string_view& rest, std::string& spare) {
  if (!rest.starts_with('<')) expected("an IRI in < >", rest);
  const std::size_t end = end_of_plain(rest, 1, plain_in_iri);
  if (end < rest.size() && rest[end] == '>') return take(rest, end + 1);
  if (rest.starts_with("<<")) bad_syntax("quoted triples, as in RDF-star, are not supported");
  const auto closing = rest.find('>');
  if (closing == rest.npos) bad_syntax("the IRI {} lacks its >", excerpt(trim(rest), 100));
  const std::string_view whole = rest.substr(0, closing + 1);
  for (spare = take(rest, end); !skip(rest, ">");
       spare += take(rest, end_of_plain(rest, 0, plain_in_iri))) {
    const char32_t code = rest[0] == '\\' ? take_numeric_escape(rest) : first_character(rest).code;
    if (code < 0x80 && !plain_in_iri[code]) refuse_in_iri(code, whole);
    append_utf8(spare, code);
  }
  return spare += '>';
}

void check_iri(std::string_view iri) {
  const std::size_t end = end_of_plain(iri, 0, plain_in_iri);
  if (end < iri.size()) refuse_in_iri(static_cast<char32_t>(iri[end]), iri);
}

void move_character(std::string_view& rest, std::string& string) {
  constexpr std::string_view escapes = "tbnrf\"'\\";
  if (rest[0] != '\\') {
    const Character next = first_character(rest);
    rest.remove_prefix(next.bytes);
    return append_to_string(string, next.code);
  }
  const auto at = rest.size() < 2 ? escapes.npos : escapes.find(rest[1]);
  if (at == escapes.npos) return append_to_string(string, take_numeric_escape(rest));
  rest.remove_prefix(2);
  append_to_string(string, U"\t\b\n\r\f\"'\\"[at]);
}

std::string_view take_string(std::string_view& rest, std::string& spare) {
  const bool is_double = rest[0] == '"';
  const std::size_t end = is_double ? end_of_plain(rest, 1, plain_in_string) : 1;
  if (is_double && end < rest.size() && rest[end] == '"') return take(rest, end + 1);
  const std::string_view whole = rest;
  spare = take(rest, end);
  spare[0] = '"';
  while (!skip(rest, whole.substr(0, 1))) {
    if (rest.empty() || rest[0] == '\n' || rest[0] == '\r')
      bad_syntax("the string {} does not end in its line", excerpt(trim(whole), 40));
    move_character(rest, spare);
    if (is_double) spare += take(rest, end_of_plain(rest, 0, plain_in_string));
  }
  return spare += '"';
}

std::string spell_string(std::string_view text) {
  std::string string = "\"";
  for (;;) {
    string += take(text, end_of_plain(text, 0, plain_in_string));
    if (text.empty()) return string += '"';
    append_to_string(string, static_cast<char32_t>(take(text, 1)[0]));
  }
}

std::string_view take_language(std::string_view& rest) {
  std::size_t end = 0;
  do {
    const std::size_t begin = ++end;
    while (end < rest.size() && (is_letter(rest[end]) || (begin > 1 && is_digit(rest[end])))) ++end;
    if (end == begin) expected("a language tag", rest);
  } while (end < rest.size() && rest[end] == '-');
  return take(rest, end);
}

std::string_view take_label(std::string_view& rest) {
  const std::size_t length = name_length(rest, starts_label);
  if (length == 0) expected("the label of a blank node", rest);
  return take(rest, length);
}

void move_local_name(std::string_view& rest, std::string& iri) {
  for (bool is_first = true; !rest.empty(); is_first = false) {
    // Full stops belong to the name only if more of it follows.
    const std::size_t stops = is_first ? 0 : rest.find_first_not_of('.');
    if (stops == rest.npos) return;
    const std::string_view next = rest.substr(stops);
    const auto [code, bytes] = first_character(next);
    if (code == '\\') {
      if (next.size() < 2 || !contains(std::string_view("_~.-!$&'()*+,;=/?#@%"), next[1]))
        expected("a sign that a name may escape", next);
      iri += take(rest, stops);
      iri += take(rest, 2)[1];
    } else if (code == '%') {
      std::uint32_t byte = 0;
      if (!read_hex(next.substr(1), 2, byte)) expected("% with two hexadecimal digits", next);
      iri += take(rest, stops + 3);
    } else if (code == ':' || (is_first ? starts_label(code) : continues_name(code))) {
      iri += take(rest, stops + bytes);
    } else {
      return;
    }
  }
}

std::size_t word_length(std::string_view text) { return name_length(text, starts_word); }

bool is_xml_name(std::string_view text) {
  const std::size_t length = name_length(text, starts_label);
  return length > 0 && !is_digit(text[0]) && text.find_first_not_of('.', length) == text.npos;
}

}  // namespace triplemill::io
