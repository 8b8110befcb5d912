// The one place where files that people write are decoded.
#pragma once

#include <string>
#include <string_view>

#include "io/base/file.hpp"
#include "io/base/limits.hpp"

namespace triplemill::io {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// As UTF-8 with LF line ends and no byte-order mark. UTF-16 and UTF-32 are recognised; anything
/// else that is not UTF-8 is read as Windows-1252, with a warning. `path` is named in messages.
std::string decode_text(std::string bytes, const Path& path);
std::string read_text(const Path& path, const Limit& limit = limits::text_file);

/// From 1.
std::uint64_t line_at(std::string_view text, std::size_t offset);

}  // namespace triplemill::io
