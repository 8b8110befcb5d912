// The ontology and the queries that a user brings to a study, in place of the suite's.
#pragma once

#include <string>
#include <vector>

#include "gen/core/generator.hpp"
#include "io/text/toml.hpp"

namespace triplemill::jobs {

struct OwnFiles {
  /// N-Triples. Empty for the suite's.
  std::string ontology;
  /// SELECT queries, which may be templates. Empty for the suite's.
  std::vector<gen::Query> queries;

  [[nodiscard]] std::string checksum() const;
};

/// From the study's keys `ontology` and `query_files`.
OwnFiles read_own_files(const io::TomlNode& study);

}  // namespace triplemill::jobs
