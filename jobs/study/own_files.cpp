#include "jobs/study/own_files.hpp"

#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/queries/query_set.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/results/row_kind.hpp"

namespace triplemill::jobs {
namespace {

// `places` says where each name so far came from.
void add_query(io::NamedQuery given, std::map<std::string, std::string>& places, OwnFiles& own) {
  const std::string name = io::excerpt(given.name);
  if (io::kind_of_group(name) != io::RowKind::run) {
    io::refuse("{}: the name '{}' is taken in the results; rename the file or the query",
               given.place, name);
  }
  if (const auto [other, is_new] = places.try_emplace(name, given.place); !is_new) {
    io::refuse("{}: the name '{}' is taken by {}; rename the file or the query", given.place, name,
               other->second);
  }
  own.queries.push_back({name, std::move(given.text)});
}

void read_own_queries(const io::TomlNode& study, const gen::Generator& suite, OwnFiles& own) {
  const io::TomlNode* files = study.find("query_files");
  const io::TomlNode* keeps = study.find("suite_queries");
  own.keeps_suite_queries = keeps != nullptr ? keeps->boolean() : files == nullptr;
  if (files == nullptr) {
    if (!own.keeps_suite_queries)
      keeps->refuse("that leaves no query; name yours with 'query_files'");
    return;
  }
  std::map<std::string, std::string> places;
  for (const gen::Query& query : own.after(suite.all_queries()))
    places[query.name] = "a query of the suite";
  for (const io::TomlNode& place : files->elements()) {
    place.placing_errors([&] {
      for (io::NamedQuery& query : io::read_query_set(place.path()))
        add_query(std::move(query), places, own);
    });
  }
  if (own.queries.empty()) own.keeps_suite_queries = true;
}

}  // namespace

std::string OwnFiles::checksum() const {
  std::string sums = io::checksum(ontology);
  for (const gen::Query& query : queries) sums += query.name + io::checksum(query.text);
  if (keeps_suite_queries && !queries.empty()) sums += "|suite_queries";
  return io::checksum(sums);
}

std::vector<gen::Query> OwnFiles::after(std::vector<gen::Query> of_suite) const {
  if (!keeps_suite_queries) return queries;
  of_suite.insert(of_suite.end(), queries.begin(), queries.end());
  return of_suite;
}

OwnFiles read_own_files(const io::TomlNode& study, const gen::Generator& suite) {
  OwnFiles own;
  if (const io::TomlNode* files = study.find("ontology")) {
    int number = 0;
    for (const io::TomlNode& file : files->elements()) {
      // The labels of blank nodes hold within one file only.
      const std::string prefix = fmt::format("ontology{}", ++number);
      const std::string triples =
          file.placing_errors([&] { return io::turtle_as_ntriples(file.path(), prefix); });
      if (triples.empty()) io::warn("{}: {} holds no triple", file.place(), file.path().string());
      own.ontology += triples;
    }
  }
  read_own_queries(study, suite, own);
  return own;
}

}  // namespace triplemill::jobs
