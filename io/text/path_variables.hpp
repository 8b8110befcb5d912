// Environment variables in the paths that users write: $NAME, ${NAME}, and $$ for a dollar sign.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/text/toml.hpp"

namespace triplemill::io {

struct PathPiece {
  /// Plain text, or the name of a variable.
  std::string text;
  bool is_variable = false;
};

/// Refuses the shell's other forms, such as ${NAME:-default}.
std::vector<PathPiece> path_pieces(std::string_view pattern);

/// Refuses a variable that is empty or not set, since the path would then lead somewhere else.
Path with_variables_expanded(std::string_view pattern);

/// Returns the node's path with its variables left in, for a folder that is named only on the nodes
/// of a job. It is absolute, or starts with a variable.
std::string path_pattern(const TomlNode& node);

}  // namespace triplemill::io
