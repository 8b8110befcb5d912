// Reads sets of queries in the layouts in which benchmarks publish them.
#pragma once

#include <string>
#include <vector>

#include "io/base/file.hpp"

namespace triplemill::io {

struct NamedQuery {
  std::string name;
  std::string text;
  /// For messages: its file, and its line if the file holds several.
  std::string place;
};

/// Reads a file, or a folder with its subfolders. A file holds one query, several in a row, or
/// names and queries as TSV or YAML. Refuses anything else, and a place without a query.
std::vector<NamedQuery> read_query_set(const Path& place);

}  // namespace triplemill::io
