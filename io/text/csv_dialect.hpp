// What spreadsheets leave open in a CSV file: where the header is, the separator, the decimal mark.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "io/base/strings.hpp"

namespace triplemill::io {

struct CsvHeader {
  std::size_t offset = 0;
  /// From 1.
  std::uint64_t line = 1;
  char separator = ',';
  /// From 0, for no likeness to the header, to 1.
  double fit = 0;
};

/// Looks past title rows for the first line, and its separator, that `fit_of` likes best.
CsvHeader find_csv_header(std::string_view text, const std::string& source,
                          const std::function<double(const Strings&)>& fit_of);

/// Whether a record is the header again, as where files were joined.
bool repeats_header(const Strings& fields, const Strings& header);

bool is_blank(std::string_view field);

/// "1,234" has two readings, unless the file shows elsewhere that its comma is the decimal mark.
bool could_group_thousands(std::string_view number, char mark);

}  // namespace triplemill::io
