#include "gen/multionto/multionto.hpp"

#include "gen/core/parameter_specs.hpp"
#include "gen/multionto/answers.hpp"
#include "gen/multionto/documents.hpp"
#include "gen/multionto/queries.hpp"
#include "gen/multionto/tables.hpp"

namespace triplemill::gen::multionto {
namespace {

class MultiOntology final : public Generator, Epochs {
 public:
  explicit MultiOntology(const io::Parameters& parameters)
      : web_(parameters),
        sources_(web_, parameters),
        queries_(walk_queries(sources_, parameters)),
        triples_(parameters.integer("triples")),
        epochs_(parameters.integer("epochs")) {}

  void use_data_model(io::DataModel model) override { as_quads_ = model == io::DataModel::quads; }

  [[nodiscard]] Size size() const override {
    return {sources_.count(), triples_, as_quads_ ? 165U : 128U};
  }
  [[nodiscard]] std::vector<Ontology> ontologies() const override { return ontologies_of(web_); }
  [[nodiscard]] std::vector<Query> queries() const override {
    std::vector<Query> queries;
    queries.reserve(queries_.size());
    for (const WalkedQuery& walked : queries_) queries.push_back(walked.query);
    return queries;
  }
  [[nodiscard]] bool has_expected_answers() const override { return false; }
  [[nodiscard]] std::vector<ExtraFile> files() const override { return tables_of(web_); }
  [[nodiscard]] const Epochs* epochs() const override { return this; }

  [[nodiscard]] io::Strings warnings() const override {
    io::Strings warnings;
    for (std::size_t profile = 0; profile < web_.profiles.size(); ++profile) {
      if (std::ranges::count(web_.documents, profile, &Document::profile) > 0) continue;
      warnings.push_back(fmt::format("there are too few ontologies for one of the profile {}",
                                     web_.profiles[profile].name));
    }
    return warnings;
  }

  Tally write(UnitRange units, io::LineWriter& out) const override {
    write_after(0, units, out);
    return {};
  }

  [[nodiscard]] Counts counts(const Tally& /*tally*/, std::uint64_t lines) const override {
    return {lines, std::vector<std::optional<std::uint64_t>>(queries_.size())};
  }

  [[nodiscard]] std::unique_ptr<DerivedAnswers> derive(std::uint64_t epoch) const override {
    return derive_answers(web_, sources_, queries_, epoch);
  }

  void answer(std::size_t query, const io::RowSink& sink) const override {
    if (!first_answers_) first_answers_ = derive(0);
    first_answers_->certain_rows(query, sink);
  }

  [[nodiscard]] std::uint64_t count() const override { return epochs_; }

  void write_update(std::uint64_t epoch, io::LineWriter& out) const override {
    sources_.write_update(epoch, as_quads_, out);
  }

  void write_after(std::uint64_t epoch, UnitRange units, io::LineWriter& out) const override {
    sources_.write(units, epoch, as_quads_, out);
  }

 private:
  Web web_;
  Sources sources_;
  std::vector<WalkedQuery> queries_;
  std::uint64_t triples_;
  std::uint64_t epochs_;
  bool as_quads_ = false;
  /// Those of epoch 0, kept so that all queries share one closure.
  mutable std::unique_ptr<DerivedAnswers> first_answers_;
};

std::vector<ParameterSpec> parameter_specs() {
  return {
      resolved_parameter("profile", "one of those below, or a TOML file", "paper", resolve_profile),
      integer_parameter("ontologies", {}, "how many domain ontologies", {}, 1, 10'000),
      integer_parameter("sources", {}, "how many data sources", {}, 1, 1e12),
      integer_parameter("classes", {}, "the classes that an ontology starts with", 20, 1, 10'000),
      integer_parameter("properties", {}, "the properties that an ontology starts with", 10, 1,
                        10'000),
      integer_parameter("axioms", {}, "the axioms of an ontology", 30, 0, 10'000),
      integer_parameter("depth", {}, "the levels of a class expression; 1 is a name", 3, 1, 8),
      integer_parameter("terminals", {}, "the ontologies that map to no other", 1, 1, 10'000),
      integer_parameter("maps", {}, "the mappings that leave each other ontology", 2, 1, 100),
      integer_parameter("mapping_axioms", {}, "the axioms of a mapping", 20, 1, 10'000),
      integer_parameter("triples", {"--source-triples"}, "the triples of a source, on average", 50,
                        8, 10'000),
      number_parameter("same_as", {}, "the share of sources with owl:sameAs links", 0.271, 0, 1),
      integer_parameter("epochs", {}, "the updates that change those links", 0, 0, 99),
      integer_parameter("query_count", {}, "how many queries", 10, 1, 10'000),
      integer_parameter("patterns", {}, "the triple patterns of a query", 3, 1, 100),
      number_parameter("variable_chance", {}, "that a query's loose end is a variable", 0.8, 0, 1),
      seed_parameter()};
}

}  // namespace

Suite suite() {
  return {.name = "multionto",
          .summary = "A web of mapped ontologies and small sources, consistent at any size",
          .example = "--profile owl2-rl --ontologies 20 --sources 10000 --epochs 3",
          .parameters = parameter_specs(),
          .make = [](const io::Parameters& parameters) -> std::unique_ptr<Generator> {
            return std::make_unique<MultiOntology>(parameters);
          },
          .details = fmt::format("Profiles:\n  {}\n\n", io::join(built_in_profile_names())),
          .data_models = {io::DataModel::triples, io::DataModel::quads},
          .reference = "konclude",
          .info_table = std::string(constructors_file),
          .size_parameters = {"sources"},
          .starter = {{"ontologies", {"5"}},
                      {"sources", {"40"}},
                      {"classes", {"8"}},
                      {"properties", {"4"}},
                      {"axioms", {"10"}},
                      {"patterns", {"2"}}},
          .title = "The multi-ontology benchmark"};
}

}  // namespace triplemill::gen::multionto
