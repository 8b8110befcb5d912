#include "gen/vig/model.hpp"

#include "gen/vig/profile.hpp"
#include "gen/vig/scale/csv_output.hpp"
#include "gen/vig/seed/keys.hpp"
#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "io/checksum.hpp"
#include "io/error.hpp"
#include "io/text_file.hpp"

namespace triplemill::gen::vig {
namespace {

void check_recipe(io::Recipe& recipe) {
  const bool has_mapping = !recipe.parameters.text("mapping").empty();
  if (recipe.format.empty()) recipe.format = has_mapping ? "ntriples" : "csv";
  if (recipe.format != "csv" && !has_mapping) {
    io::refuse("--format {} needs an R2RML file; name one with --mapping", recipe.format);
  }
  if (!io::is_absolute_iri(recipe.parameters.text("base_iri"))) {
    io::refuse("--base-iri must be an absolute IRI, such as http://example.com/base/");
  }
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

Model analyse(io::Recipe& recipe) {
  check_recipe(recipe);
  const io::Parameters given = recipe.parameters;
  const auto identify = [&](std::string_view name, const std::string& checksum) {
    io::find_named(recipe.parameters.items, name)->value = checksum;
  };
  Model model{.graph = {given.text("base_iri"), recipe.format == "nquads"}};
  std::vector<TriplesMap> maps;
  if (const std::string& file = given.text("mapping"); !file.empty()) {
    maps = read_mapping(file, model.graph.base_iri);
    model.files.push_back({"mapping.ttl", io::read_text(file, io::limits::data_file)});
    identify("mapping", io::checksum(model.files.back().text));
  }

  Database& seed = model.database.seed = read_seed(given.text("from"));
  const std::string& policy = given.text("broken_keys");
  enforce_keys(seed, policy == "refuse"      ? BrokenKeys::refuse
                     : policy == "drop-rows" ? BrokenKeys::drop_rows
                                             : BrokenKeys::drop_keys);
  identify("from", seed.checksum());
  Sqlite sqlite = copy_to_sqlite(seed);
  model.files.push_back({std::string(seed_file), sqlite.image()});

  std::vector<MappingQuery> queries = bind_mapping(maps, seed, sqlite);
  Domains domains = find_domains(seed, queries);
  decide_growth(domains, seed, queries, {});
  if (const std::string& file = given.text("profile"); !file.empty()) {
    decide_growth(domains, seed, queries, read_overrides(file, seed, domains));
    identify("profile", checksum_of_decisions(domains));
  }
  model.database.options = {given.number("growth"),
                            static_cast<std::uint64_t>(given.integer("seed")),
                            given.text("mode") == "random"};
  plan_scaling(model.database, domains);
  if (model.database.blocks() > 1) model.warnings = domains.warnings;

  const GraphMeasures measures =
      plan_graph(model.graph, std::move(queries), model.database, domains, sqlite);
  model.files.push_back({"profile.toml", profile_text(seed, domains, model.graph, measures)});
  if (recipe.format == "csv") {
    model.graph = {};
    for (ExtraFile& file : loading_files(model.database)) model.files.push_back(std::move(file));
  } else {
    warn_of_mapping(model);
  }
  return model;
}

}  // namespace triplemill::gen::vig
