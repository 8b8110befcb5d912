#include "gen/mosto/user_pattern.hpp"

#include <set>

#include "io/base/checksum.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/rdf/sparql_text.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::gen::mosto {
namespace {

constexpr std::string_view checksum_mark = "#xxh3:";

io::Path ontology_file(const io::Path& folder, const std::string& name) {
  for (const char* extension : {".ttl", ".nt"}) {
    if (exists(folder / (name + extension))) return folder / (name + extension);
  }
  io::refuse(
      "{0} has no {1}.ttl or {1}.nt; a pattern is source.ttl, target.ttl and queries/*.rq. "
      "For RDF/XML: rapper -o turtle {1}.owl > {1}.ttl",
      folder.string(), name);
}

// Collects the named classes and properties, in the order in which the file has them.
class SchemaReader {
 public:
  void take(io::Row triple) {
    const auto& [subject, predicate, object] =
        std::tie(triple[0], triple[1].value, triple[2].value);
    if (subject.kind != io::Term::Kind::iri) return;
    if (is(predicate, io::rdfs, "range")) ranges_[subject.value] = object;
    if (!is(predicate, io::rdf, "type") || seen_.contains(subject.value)) return;
    if (is(object, io::owl, "Class") || is(object, io::rdfs, "Class")) {
      schema_.classes.push_back({subject.value});
    } else if (is(object, io::owl, "DatatypeProperty")) {
      schema_.data_properties.push_back({subject.value});
    } else if (is(object, io::owl, "ObjectProperty")) {
      schema_.object_properties.push_back({subject.value});
    } else {
      return;
    }
    seen_.insert(subject.value);
  }

  Schema finish() {
    for (Property& property : schema_.data_properties) {
      for (const char* type :
           {"integer", "long", "int", "nonNegativeInteger", "positiveInteger", "decimal"}) {
        if (is(ranges_[property.iri], io::xsd, type)) property.datatype = ranges_[property.iri];
      }
    }
    return std::move(schema_);
  }

 private:
  static bool is(std::string_view iri, std::string_view name_space, std::string_view name) {
    return iri.starts_with(name_space) && iri.substr(name_space.size()) == name;
  }

  Schema schema_;
  std::set<std::string> seen_;
  std::map<std::string, std::string> ranges_;
};

Schema read_ontology(const io::Path& file, Ontology& ontology) {
  SchemaReader reader;
  io::read_turtle(file, [&](io::Row triple) { reader.take(triple); });
  ontology.text = io::turtle_as_ntriples(file, ontology.name);
  Schema schema = reader.finish();
  if (schema.classes.empty()) {
    io::refuse("{} declares no class; give its classes the type owl:Class", file.string());
  }
  return schema;
}

std::vector<Query> read_queries(const io::Path& folder) {
  std::vector<Query> queries;
  for (const io::Path& file :
       io::query_files_at(is_directory(folder / "queries") ? folder / "queries" : folder)) {
    if (io::find_named(queries, file.stem().string()) != nullptr) {
      io::refuse("{} has the name of another query; rename it", file.string());
    }
    queries.push_back({file.stem(), io::read_text(file)});
    if (!io::split_construct(queries.back().text)) {
      io::refuse("{} is not of the form CONSTRUCT {{ ... }} WHERE {{ ... }}; mend or remove it",
                 file.string());
    }
  }
  return queries;
}

Pattern read_pattern(const io::Path& folder) {
  if (!is_directory(folder))
    io::refuse("the pattern's folder {} is gone; put it back", folder.string());
  Pattern pattern{.name = folder.filename(), .ontologies = {{"ontology"}, {"target"}}};
  pattern.source = read_ontology(ontology_file(folder, "source"), pattern.ontologies[0]);
  pattern.target = read_ontology(ontology_file(folder, "target"), pattern.ontologies[1]);
  pattern.queries = read_queries(folder);
  return pattern;
}

std::string identity_of(const io::Path& folder, const Pattern& pattern) {
  io::RunningChecksum sum;
  for (const Ontology& ontology : pattern.ontologies) sum.add(io::checksum(ontology.text));
  for (const Query& query : pattern.queries) sum.add(query.name + io::checksum(query.text));
  return fmt::format("{}#{}", folder.string(), sum.text());
}

}  // namespace

std::string identify_user_pattern(const io::Path& folder) {
  return identity_of(canonical(folder), read_pattern(canonical(folder)));
}

bool is_user_pattern(std::string_view name_or_identity) {
  return name_or_identity.find(checksum_mark) != std::string_view::npos;
}

Pattern user_pattern(std::string_view identity) {
  const io::Path folder = identity.substr(0, identity.rfind(checksum_mark));
  Pattern pattern = read_pattern(folder);
  if (identity_of(folder, pattern) != identity) {
    io::refuse(
        "the pattern in {} has changed since the data was made; generate it again with --force",
        folder.string());
  }
  return pattern;
}

}  // namespace triplemill::gen::mosto
