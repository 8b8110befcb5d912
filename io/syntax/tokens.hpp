// The tokens that N-Triples and Turtle share, as the W3C's grammars define them.
//
// A function named take_... removes its token from the front of `rest`, or throws BadSyntax. Its
// result lies in the text, or in `spare` if the token had to be spelt in another way.
#pragma once

#include <string>
#include <string_view>

namespace triplemill::io {

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
inline bool is_letter(char letter) { return (letter | 0x20) >= 'a' && (letter | 0x20) <= 'z'; }

inline std::string_view take(std::string_view& rest, std::size_t bytes) {
  const std::string_view taken = rest.substr(0, bytes);
  rest.remove_prefix(taken.size());
  return taken;
}

/// Removes `start` if the text begins with it.
inline bool skip(std::string_view& rest, std::string_view start) {
  if (!rest.starts_with(start)) return false;
  rest.remove_prefix(start.size());
  return true;
}

/// Also passes over a comment and the end of the line. False if nothing else is left of the line.
inline bool skip_space(std::string_view& line) {
  while (!line.empty() && (line[0] == ' ' || line[0] == '\t')) line.remove_prefix(1);
  if (!line.empty() && (line[0] == '#' || line[0] == '\n' || line[0] == '\r')) line = {};
  return !line.empty();
}

[[noreturn]] void expected(std::string_view what, std::string_view rest);

/// With its angle brackets and without escapes. It may be relative.
std::string_view take_iri(std::string_view& rest, std::string& spare);
/// Throws unless the text can stand between angle brackets.
void check_iri(std::string_view iri);

/// A string within one line, in single or double quotes. The result has double quotes.
std::string_view take_string(std::string_view& rest, std::string& spare);
/// Moves one character or escape of a string, and spells it as N-Triples does.
void move_character(std::string_view& rest, std::string& string);
/// The text, which is UTF-8, in double quotes and with the escapes of N-Triples.
std::string spell_string(std::string_view text);

/// With its @.
std::string_view take_language(std::string_view& rest);
/// What follows the _: of a blank node.
std::string_view take_label(std::string_view& rest);
/// Appends what follows the colon of a prefixed name. It may be empty.
void move_local_name(std::string_view& rest, std::string& iri);
/// The length of the prefix or keyword that the text begins with. It may be 0.
std::size_t word_length(std::string_view text);
/// Whether it is a name of XML without a colon.
bool is_xml_name(std::string_view text);

}  // namespace triplemill::io
