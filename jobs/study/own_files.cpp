#include "jobs/study/own_files.hpp"

#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/rdf/sparql_text.hpp"
#include "io/results/row_kind.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::jobs {
namespace {

void add_query(const io::Path& file, std::vector<gen::Query>& queries) {
  gen::Query query{io::excerpt(file.stem().string()), io::read_text(file)};
  if (!io::is_select(query.text))
    io::refuse("{} is no SELECT query; mend or remove it", file.string());
  if (io::find_named(queries, query.name) != nullptr ||
      io::kind_of_group(query.name) != io::RowKind::run) {
    io::refuse("{}: the name '{}' is taken in the results; rename the file", file.string(),
               query.name);
  }
  queries.push_back(std::move(query));
}

}  // namespace

std::string OwnFiles::checksum() const {
  std::string sums = io::checksum(ontology);
  for (const gen::Query& query : queries) sums += query.name + io::checksum(query.text);
  return io::checksum(sums);
}

OwnFiles read_own_files(const io::TomlNode& study) {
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
  if (const io::TomlNode* places = study.find("query_files")) {
    for (const io::TomlNode& place : places->elements()) {
      place.placing_errors([&] {
        for (const io::Path& file : io::query_files_at(place.path())) add_query(file, own.queries);
      });
    }
  }
  return own;
}

}  // namespace triplemill::jobs
