// The little that triplemill has to know of a SPARQL query's text.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "io/base/file.hpp"

namespace triplemill::io {

/// The .rq and .sparql files of a folder in name order, or the file itself. Refuses to find none.
std::vector<Path> query_files_at(const Path& place);

bool is_select(std::string_view query);

struct ConstructParts {
  /// The declarations before CONSTRUCT.
  std::string_view prologue;
  /// Each with its braces.
  std::string_view head;
  std::string_view where;
  /// Such as a LIMIT.
  std::string_view rest;
};

/// Nothing unless the query is CONSTRUCT {...} WHERE {...}, or the short CONSTRUCT WHERE {...}.
std::optional<ConstructParts> split_construct(std::string_view query);

}  // namespace triplemill::io
