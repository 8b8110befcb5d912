#include "io/text/path_variables.hpp"

#include <cctype>
#include <cstdlib>

namespace triplemill::io {
namespace {

std::size_t variable_name_length(std::string_view text) {
  std::size_t length = 0;
  for (const unsigned char letter : text) {
    if (letter != '_' && (length == 0 ? std::isalpha(letter) : std::isalnum(letter)) == 0) break;
    ++length;
  }
  return length;
}

}  // namespace

std::vector<PathPiece> path_pieces(std::string_view pattern) {
  std::vector<PathPiece> pieces;
  for (std::string_view rest = pattern; !rest.empty();) {
    const bool has_braces = rest.starts_with("${");
    const std::size_t start = has_braces ? 2 : 1;
    const std::size_t length = rest[0] == '$' ? variable_name_length(rest.substr(start)) : 0;
    if (has_braces && (length == 0 || !rest.substr(start + length).starts_with('}'))) {
      refuse("cannot read the variable in '{}'; write $NAME or ${{NAME}}, or $$ for a dollar sign",
             excerpt(pattern));
    }
    // Within a name, "$dir" is more likely text than a variable.
    const std::string_view name = length > 0 ? rest.substr(start, length) : "";
    if (length > 0 && (has_braces || pieces.empty() || name == upper_case(name))) {
      pieces.push_back({std::string(name), true});
      rest.remove_prefix(start + length + (has_braces ? 1 : 0));
      continue;
    }
    if (pieces.empty() || pieces.back().is_variable) pieces.emplace_back();
    pieces.back().text += rest[0];
    rest.remove_prefix(rest.starts_with("$$") ? 2 : 1);
  }
  return pieces;
}

Path with_variables_expanded(std::string_view pattern) {
  std::string path;
  for (const auto& [text, is_variable] : path_pieces(pattern)) {
    const char* value = is_variable ? std::getenv(text.c_str()) : text.c_str();
    if (value == nullptr || *value == '\0') {
      refuse("${} in the path '{}' is not set here; set it, or write $$ for a dollar sign", text,
             excerpt(pattern));
    }
    path += value;
  }
  return path;
}

std::string path_pattern(const TomlNode& node) {
  std::string written = node.text();
  if (written == "~" || written.starts_with("~/")) return "${HOME}" + written.substr(1);
  if (written.starts_with('~'))
    node.refuse("write the home folder in '{0}' in full, or './{0}' for that name", written);
  const auto pieces = node.placing_errors([&] { return path_pieces(written); });
  if (!pieces.empty() && pieces[0].is_variable) return written;
  const Path folder = absolute(node.file.parent_path() / "x").parent_path();
  return Path(replace_all(folder.native(), "$", "$$")) / written;
}

}  // namespace triplemill::io
