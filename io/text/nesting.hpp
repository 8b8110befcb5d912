// Measures nesting before a text reaches a parser that would recurse until its stack ends.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "io/base/file.hpp"

namespace triplemill::io {

enum class Syntax { json, toml, turtle };

/// Where the text first nests deeper than `levels`. Strings and comments do not count.
std::optional<std::size_t> find_nesting(std::string_view text, Syntax syntax, std::size_t levels);

/// Refuses, with the line, nesting past the limit, and a JSON object with too many keys.
void check_nesting(std::string_view text, Syntax syntax, const Path& file);

}  // namespace triplemill::io
