// The commands that print what a dataset holds: `info`, `cat` and `answers`.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gen/core/generator.hpp"
#include "io/base/file.hpp"

namespace triplemill::jobs {

void print_info(const io::Path& folder, bool as_json);
void print_triples(const io::Path& folder);
/// As it was generated.
void print_query(const io::Path& folder, const std::string& query);
/// As SPARQL's TSV, for data exchange as N-Triples, or only their number.
void print_answers(const io::Path& folder, const std::string& query, bool only_count,
                   std::uint64_t epoch);

/// Takes "q01", "Q1", "1" and "queries/q01.rq" alike. Refuses a name that is none of them.
std::size_t find_query(const std::vector<gen::Query>& queries, std::string_view spelling);

}  // namespace triplemill::jobs
