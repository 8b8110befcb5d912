// The scaled database as CSV shards, with the schemas and scripts that load them.
#pragma once

#include "gen/core/generator.hpp"
#include "gen/vig/scale/scaled_database.hpp"

namespace triplemill::gen::vig {

/// A series of shards for each table, whose units are its blocks.
Size csv_size(const ScaledDatabase& database);
/// The units are of one table, and get a header.
void write_csv(const ScaledDatabase& database, UnitRange units, io::LineWriter& out);
std::vector<ExtraFile> loading_files(const ScaledDatabase& database);

}  // namespace triplemill::gen::vig
