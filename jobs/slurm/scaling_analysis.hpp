// What `analyze` makes of the results of a scaling study.
#pragma once

#include <string>

#include "io/file.hpp"
#include "io/table.hpp"

namespace triplemill::jobs {

bool is_scaling_table(const io::Table& table);

/// `file` is named in errors.
std::string analyze_scaling(const io::Table& table, const io::Path& file, bool as_json);

}  // namespace triplemill::jobs
