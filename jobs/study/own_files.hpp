// The ontology and the queries that a user brings to a study.
#pragma once

#include <string>
#include <vector>

#include "gen/core/generator.hpp"
#include "io/text/toml.hpp"

namespace triplemill::jobs {

struct OwnFiles {
  /// N-Triples. Empty for the suite's.
  std::string ontology;
  /// They may be templates. Empty for the suite's.
  std::vector<gen::Query> queries;
  /// False if they take the place of the suite's queries.
  bool keeps_suite_queries = true;

  /// Returns these queries of the suite, if they are kept, and then the user's.
  [[nodiscard]] std::vector<gen::Query> after(std::vector<gen::Query> of_suite) const;
  [[nodiscard]] std::string checksum() const;
};

/// From the study's keys `ontology`, `query_files` and `suite_queries`.
OwnFiles read_own_files(const io::TomlNode& study, const gen::Generator& suite);

}  // namespace triplemill::jobs
