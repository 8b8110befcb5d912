// The one place where files that people write are decoded.
#pragma once

#include <string>

#include "io/file.hpp"

namespace triplemill::io {

/// The file as UTF-8 with LF line ends and no byte-order mark. UTF-16 and UTF-32 are recognised;
/// anything else that is not UTF-8 is read as Windows-1252, with a warning.
std::string read_text(const Path& path);

}  // namespace triplemill::io
