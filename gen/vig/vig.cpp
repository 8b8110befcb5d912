#include "gen/vig/vig.hpp"

#include "gen/core/parameter_specs.hpp"
#include "gen/vig/graph/graph_output.hpp"
#include "gen/vig/graph/growth_report.hpp"
#include "gen/vig/model.hpp"
#include "gen/vig/scale/csv_output.hpp"
#include "io/base/error.hpp"
#include "io/base/libraries.hpp"

namespace triplemill::gen::vig {
namespace {

/// What is known of a dataset without its seed database: it has neither ontology nor queries of its
/// own.
class Written : public Generator {
 public:
  [[nodiscard]] std::vector<Ontology> ontologies() const override { return {}; }
  [[nodiscard]] std::vector<Query> queries() const override { return {}; }
  [[nodiscard]] bool has_expected_answers() const override { return false; }
  void answer(std::size_t /*query*/, const io::RowSink& /*sink*/) const override {
    io::refuse("only a reference system knows the answers on a vig dataset");
  }

  // With no unit at all, a missing dataset would pass for an empty one.
  [[nodiscard]] Size size() const override { return {.units = 1}; }
  Tally write(UnitRange /*units*/, io::LineWriter& /*out*/) const override {
    io::fail(
        "the scaled dataset is missing; check that all nodes share the results' folder, and run "
        "the command again");
  }
  [[nodiscard]] Counts counts(const Tally& /*tally*/, std::uint64_t /*lines*/) const override {
    return {};
  }
};

#ifdef TRIPLEMILL_WITHOUT_SQLITE
[[noreturn]] void refuse_without_sqlite() {
  io::refuse_without_library("the suite vig", "SQLite 3.37 or later",
                             "generate the dataset with another build");
}

void add_scaler(Suite& vig) {
  vig.analyse = [](const io::Recipe&) -> std::unique_ptr<InputAnalysis> {
    refuse_without_sqlite();
  };
}
#else
class Scaler final : public Written {
 public:
  Scaler(Model model, const io::Recipe& recipe)
      : model_(std::move(model)),
        is_csv_(recipe.syntax().model == io::DataModel::tables),
        size_(is_csv_ ? csv_size(model_.database)
                      : graph_size(model_.database.options, model_.graph)) {}

  [[nodiscard]] Size size() const override { return size_; }
  [[nodiscard]] io::Strings warnings() const override { return model_.warnings; }
  [[nodiscard]] std::vector<ExtraFile> files() const override { return model_.files; }
  [[nodiscard]] io::Prefix prefix() const override {
    if (model_.graph.terms.empty()) return Written::prefix();
    return {"ns", std::string(io::namespace_of(model_.graph.terms[0].term.iri))};
  }
  [[nodiscard]] std::string state() const override { return to_bytes(model_); }

  Tally write(UnitRange units, io::LineWriter& out) const override {
    if (!is_csv_) return write_graph(model_.database, model_.graph, units, out);
    write_csv(model_.database, units, out);
    return {};
  }

  [[nodiscard]] Counts counts(const Tally& /*tally*/, std::uint64_t lines) const override {
    const GraphPlan& graph = model_.graph;
    const bool are_lines_distinct = graph.is_without_repeats || size_.units == 1;
    if (is_csv_ || !are_lines_distinct || (graph.has_graphs && graph.names_graphs())) return {};
    return {lines};
  }

  [[nodiscard]] std::vector<ExtraFile> reports(const Tally& tally) const override {
    if (is_csv_) return {};
    return growth_report(model_.graph, model_.database.options.growth, tally);
  }

 private:
  Model model_;
  bool is_csv_;
  Size size_;
};

class AnalysedSeed final : public InputAnalysis {
 public:
  explicit AnalysedSeed(const io::Recipe& recipe) : analysis_(recipe) {}

  [[nodiscard]] Size size(const io::Parameters& parameters) const override {
    return graph_size(scale_options(parameters), analysis_.graph());
  }
  std::unique_ptr<Generator> into_generator(io::Recipe& recipe) override {
    Model model = analysis_.scale(recipe);
    return std::make_unique<Scaler>(std::move(model), recipe);
  }

 private:
  SeedAnalysis analysis_;
};

void add_scaler(Suite& vig) {
  vig.analyse = [](const io::Recipe& recipe) -> std::unique_ptr<InputAnalysis> {
    return std::make_unique<AnalysedSeed>(recipe);
  };
  vig.restore = [](const io::Recipe& recipe, std::string state) -> std::unique_ptr<Generator> {
    return std::make_unique<Scaler>(from_bytes(std::move(state)), recipe);
  };
}
#endif

std::unique_ptr<Generator> make(const io::Parameters& /*parameters*/) {
  return std::make_unique<Written>();
}

ParameterSpec input(std::string name, std::string help, std::optional<io::Value> fallback) {
  ParameterSpec spec = text_parameter(std::move(name), std::move(help), std::move(fallback));
  spec.is_input = true;
  return spec;
}

}  // namespace

#ifdef TRIPLEMILL_WITHOUT_SQLITE
Inputs read_inputs(const io::Parameters& /*parameters*/) { refuse_without_sqlite(); }
#endif

Suite suite() {
  Suite vig{
      "vig",
      "A relational database made larger, as CSV or, by R2RML, as triples (NPD)",
      "--from examples/employees/seed --growth 10 --mapping examples/employees/mapping.ttl",
      {input("from",
             "the seed database: an SQLite file, a postgresql:// or mysql:// URI, or a folder with "
             "schema.sql "
             "and "
             "CSV files",
             {}),
       number_parameter("growth", {"-g"},
                        "each table gets 1 + N times its rows; N need not be whole", {}, 0, 1e7),
       input("mapping", "an R2RML mapping in Turtle", ""),
       input("profile", "an edited profile.toml, which overrules the analysis", ""),
       text_parameter("mode", "statistics, or random for the baseline that ignores them",
                      "statistics", {"statistics", "random"}),
       text_parameter("broken_keys",
                      "where the seed database breaks its keys: refuse, drop-rows or drop-keys",
                      "refuse", {"refuse", "drop-rows", "drop-keys"}),
       text_parameter("base_iri", "what the mapping's relative IRIs start with",
                      "http://example.com/base/"),
       seed_parameter()},
      make,
      "The format is ntriples with a mapping and csv without. --growth 0 gives the seed database "
      "alone.\n\n"};
  vig.data_models = {io::DataModel::triples, io::DataModel::quads, io::DataModel::tables};
  vig.size_parameters = {"growth"};
  add_scaler(vig);
  vig.revision = 1;
  return vig;
}

}  // namespace triplemill::gen::vig
