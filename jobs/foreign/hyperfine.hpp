// The file that hyperfine's --export-json writes.
#pragma once

#include "io/base/file.hpp"
#include "jobs/foreign/foreign_runs.hpp"

namespace triplemill::jobs {

/// Commands become systems. docs/other-tools.md says what becomes of the parameters.
io::Table parse_hyperfine(std::string_view text, const io::Path& file, Origin& origin);

}  // namespace triplemill::jobs
