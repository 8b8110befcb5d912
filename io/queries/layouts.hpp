// The layouts of one file of queries. Each reader refuses what does not fit, and names the line.
#pragma once

#include <string_view>

#include "io/queries/query_set.hpp"

namespace triplemill::io {

/// True if the text begins with declarations or a query's first word, and has that word.
bool starts_as_query(std::string_view text);

/// Reads one query, or several: one on each line, or each on lines of its own. They have no names.
std::vector<NamedQuery> read_plain_queries(std::string_view text, const Path& file);

/// True if the text starts with a name, a tab and a query, perhaps after a line of headings.
bool is_query_table(std::string_view text);
std::vector<NamedQuery> read_query_table(std::string_view text, const Path& file);

std::vector<NamedQuery> read_yaml_queries(std::string_view text, const Path& file);

}  // namespace triplemill::io
