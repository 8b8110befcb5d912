// The syntaxes that can be imported, and how a file's is recognised.
#pragma once

#include <span>
#include <string_view>

#include "io/base/file.hpp"

namespace triplemill::io {

struct InputSyntax {
  enum class Family { lines, turtle, xml };

  /// As in --syntax.
  std::string_view name;
  std::string_view title;
  /// With spaces between them.
  std::string_view extensions;
  Family family;
  bool has_graphs = false;
};

std::span<const InputSyntax> input_syntaxes();
/// Refuses a name that is not in the table.
const InputSyntax& input_syntax_named(std::string_view name);
/// By the extension before any of compression. Null if that is unknown.
const InputSyntax* syntax_by_name(const Path& file);
/// By the name and the first bytes. Refuses what is clearly none of them, such as an archive.
const InputSyntax& recognise_syntax(const Path& file, std::string_view start);

/// Whether a text that begins so is XML rather than Turtle.
bool looks_like_xml(std::string_view start);

}  // namespace triplemill::io
