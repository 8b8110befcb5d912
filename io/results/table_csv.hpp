// Results as long CSV: ours to write, anyone's to read.
#pragma once

#include "io/base/file.hpp"
#include "io/results/table.hpp"
#include "io/text/csv_dialect.hpp"

namespace triplemill::io {

void write_csv(const Table& table, const ByteSink& sink);

/// The header is the first record with a column `system`. Fields may be parted by commas,
/// semicolons, tabs or bars; numbers may have a decimal comma.
Table read_csv(const Path& path);
/// The same for decoded text. `path` is named in messages.
Table parse_csv(std::string_view text, const Path& path);
/// For a header that the caller has found. All columns are text.
Table parse_csv_as_text(std::string_view text, const CsvHeader& header, const Path& path);

/// An empty field, or what R, pandas and spreadsheets write for one.
bool means_missing(std::string_view text);

}  // namespace triplemill::io
