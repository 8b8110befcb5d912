// The schema and the script that load the CSV shards into MySQL or MariaDB.
#pragma once

#include "gen/core/generator.hpp"
#include "gen/vig/scale/scaled_database.hpp"

namespace triplemill::gen::vig {

/// `script_start` sets $here and defines `reader`. `mark_empty` is an awk program that marks "".
std::vector<ExtraFile> mysql_files(const ScaledDatabase& database, std::string_view script_start,
                                   std::string_view mark_empty);

}  // namespace triplemill::gen::vig
