#include "gen/vig/model.hpp"

#include "gen/vig/profile.hpp"
#include "gen/vig/r2rml/server_check.hpp"
#include "gen/vig/scale/csv_output.hpp"
#include "gen/vig/seed/keys.hpp"
#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/values/functions.hpp"
#include "gen/vig/vig.hpp"
#include "io/base/checksum.hpp"
#include "io/base/error.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::gen::vig {
namespace {

const io::Format& checked_format(const io::Recipe& recipe) {
  const bool has_mapping = !recipe.parameters.text("mapping").empty();
  if (!recipe.format.empty() && recipe.syntax().model != io::DataModel::tables && !has_mapping) {
    io::refuse("--format {} needs an R2RML file; name one with --mapping", recipe.format);
  }
  if (!io::is_absolute_iri(recipe.parameters.text("base_iri"))) {
    io::refuse("--base-iri must be an absolute IRI, such as http://example.com/base/");
  }
  if (!recipe.format.empty()) return recipe.syntax();
  return io::format_named(has_mapping ? "ntriples" : "csv");
}

Database read_checked(const io::Parameters& given, const std::vector<TriplesMap>& maps) {
  Needs needs{{}, tables_named_in};
  for (const TriplesMap& map : maps) {
    for (TableName& name : tables_named_in(map.sql)) needs.names.push_back(std::move(name));
  }
  Source source = read_seed(given.text("from"), needs);
  if (source.server) check_on_server(maps, source);
  const std::string& policy = given.text("broken_keys");
  enforce_keys(source.database, policy == "refuse"      ? BrokenKeys::refuse
                                : policy == "drop-rows" ? BrokenKeys::drop_rows
                                                        : BrokenKeys::drop_keys);
  return std::move(source.database);
}

void warn_of_mapping(Model& model) {
  io::Strings whole;
  for (const PlannedQuery& planned : model.graph.queries) {
    if (planned.method == Method::whole) whole.push_back(planned.query.place);
  }
  if (!whole.empty()) {
    model.warnings.push_back(fmt::format(
        "{}{} may join or count rows of several blocks, so one rank runs it on the whole scaled "
        "database, in $TMPDIR",
        whole[0], whole.size() > 1 ? fmt::format(" (and {} more)", whole.size() - 1) : ""));
  }
  if (model.graph.names_graphs() && !model.graph.has_graphs) {
    model.warnings.emplace_back(
        "the mapping's named graphs are merged; --format nquads keeps them");
  }
}

}  // namespace

Inputs read_inputs(const io::Parameters& parameters) {
  Inputs inputs;
  for (const std::string name : {"mapping", "profile"}) {
    if (const std::string& file = parameters.text(name); !file.empty())
      inputs.checksums.push_back({name, io::checksum(io::read_text(file, io::limits::data_file))});
  }
  std::vector<TriplesMap> maps;
  if (const std::string& file = parameters.text("mapping"); !file.empty())
    maps = read_mapping(file, parameters.text("base_iri"));
  const Database database = read_checked(parameters, maps);
  inputs.checksums.push_back({"from", database.checksum()});
  inputs.seed_file = {std::string(seed_file), copy_to_sqlite(database).image()};
  for (const Table& table : database.tables) inputs.seed_rows += table.rows();
  return inputs;
}

SeedAnalysis::SeedAnalysis(const io::Recipe& recipe)
    : format_(checked_format(recipe)),
      model_{.graph = {recipe.parameters.text("base_iri"), format_.model == io::DataModel::quads}} {
  const io::Parameters& given = recipe.parameters;
  std::vector<TriplesMap> maps;
  if (const std::string& file = given.text("mapping"); !file.empty()) {
    maps = read_mapping(file, model_.graph.base_iri);
    model_.files.push_back({"mapping.ttl", io::read_text(file, io::limits::data_file)});
    checksums_.push_back({"mapping", io::checksum(model_.files.back().text)});
  }

  Database& seed_database = model_.database.seed_database = read_checked(given, maps);
  checksums_.push_back({"from", seed_database.checksum()});
  sqlite_ = copy_to_sqlite(seed_database);
  model_.files.push_back({std::string(seed_file), sqlite_.image()});

  sql::add_functions(sqlite_);
  std::vector<MappingQuery> queries = bind_mapping(maps, seed_database, sqlite_);
  domains_ = find_domains(seed_database, queries);
  decide_growth(domains_, seed_database, queries, {});
  if (const std::string& file = given.text("profile"); !file.empty()) {
    decide_growth(domains_, seed_database, queries, read_overrides(file, seed_database, domains_));
    checksums_.push_back({"profile", checksum_of_decisions(domains_)});
  }
  Survey survey = survey_graph(model_.graph, std::move(queries), seed_database, domains_,
                               scale_options(given).is_random, sqlite_);
  model_.files.push_back(
      {"profile.toml", profile_text(seed_database, domains_, model_.graph, survey.statistics)});
  facts_ = std::move(survey.facts);
}

Model SeedAnalysis::scale(io::Recipe& recipe) {
  recipe.format = format_.name;
  for (const auto& [name, checksum] : checksums_) {
    io::find_named(recipe.parameters.items, name)->value = checksum;
  }
  ScaledDatabase& database = model_.database;
  database.options = scale_options(recipe.parameters);
  const io::Strings warnings = plan_scaling(database, domains_);
  if (database.blocks() > 1) model_.warnings = domains_.warnings;
  model_.warnings.insert(model_.warnings.end(), warnings.begin(), warnings.end());
  if (format_.model == io::DataModel::tables) {
    model_.graph = {};
    for (ExtraFile& file : loading_files(database)) model_.files.push_back(std::move(file));
  } else {
    fit_to_growth(model_.graph, facts_, database);
    warn_of_mapping(model_);
  }
  return std::move(model_);
}

ScaleOptions scale_options(const io::Parameters& parameters) {
  return {parameters.number("growth"), static_cast<std::uint64_t>(parameters.integer("seed")),
          parameters.text("mode") == "random"};
}

}  // namespace triplemill::gen::vig
