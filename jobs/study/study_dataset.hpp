// One dataset of a study, as a system gets it: files in a form it can load, and checked queries.
#pragma once

#include <memory>
#include <optional>

#include "exec/workload/workload.hpp"
#include "io/dataset/manifest.hpp"
#include "jobs/study/staging.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

struct StagedData {
  /// Names within the folder: the ontology, then the shards.
  io::Strings files;
  /// Writes the shards when it is first called.
  std::function<exec::ProvidedData()> provide;
  /// After the first epoch: the SPARQL Update that leads to this data.
  io::Path update;
};

/// Where in the results' folder a campaign keeps the dataset of this name.
io::Path kept_dataset(const io::Path& results, const std::string& name);
/// The same for the tables behind a scaled database's graph.
io::Path kept_tables(const Study& study, const io::Path& results, const std::string& name);

class StudyDataset {
 public:
  /// A dataset that is kept in `results` is used as an existing one.
  /// What all systems share of its data is made in `shared_folder`.
  StudyDataset(const Study& study, std::uint64_t configuration, const io::Path& results,
               const io::Path& shared_folder = {});

  /// Writes the ontology and any update. The result is valid for as long as this object is.
  [[nodiscard]] StagedData stage(const exec::System& system, const io::Path& folder,
                                 std::uint64_t epoch, ShardShare share = {}) const;
  [[nodiscard]] const DataSource& source() const { return *source_; }
  /// Stands for the triples that a system loads, in whatever form and folder they are.
  [[nodiscard]] std::string checksum() const;
  /// Those that follow the dataset, which is epoch 0.
  [[nodiscard]] std::uint64_t epochs() const;
  /// What {dataset} stands for. It is empty unless the dataset exists as files.
  [[nodiscard]] io::Path folder_for(const exec::System& system) const;

  // Each of these is valid for as long as this object is.
  /// All queries for each of `count` mixes, with templates filled in for the mix's number.
  [[nodiscard]] std::vector<exec::CheckedQuery> queries(std::uint64_t random_seed,
                                                        std::size_t first_mix,
                                                        std::size_t count) const;
  [[nodiscard]] exec::ExchangePattern pattern(bool reason_target) const;
  /// Gives those of the queries whose answers the suite finds by reasoning the epoch's answers.
  void derive_answers(std::uint64_t epoch, std::vector<exec::CheckedQuery>& queries) const;

  /// These two are only for a suite that has variations.
  [[nodiscard]] std::vector<exec::Update> updates(std::string_view unit,
                                                  std::span<const std::uint64_t> sizes,
                                                  std::uint64_t count) const;
  void vary(exec::CheckedQuery& query, std::uint64_t random_seed, std::uint64_t number) const;

  /// True if a study that has a reference asks it anything.
  [[nodiscard]] bool needs_reference() const;

 private:
  void check_existing(const io::Manifest& manifest);
  /// With the texts that a system gets.
  [[nodiscard]] std::vector<gen::Ontology> ontologies() const;
  [[nodiscard]] std::vector<exec::CheckedQuery> unfilled_queries() const;
  /// The query's place among the suite's, if the suite's witness and reasoning hold for it.
  [[nodiscard]] std::optional<std::size_t> derivable(const exec::CheckedQuery& query) const;

  /// The query's place among the suite's, if its expected answers are the generator's.
  [[nodiscard]] std::optional<std::size_t> place_in_suite(const exec::CheckedQuery& query) const;

  const Study& study_;
  std::unique_ptr<gen::Generator> generator_;
  std::vector<gen::Query> suite_queries_ =
      generator_->variations() != nullptr ? generator_->all_queries() : std::vector<gen::Query>();
  io::Path dataset_;
  io::Path tables_;
  io::Path replies_folder_;
  io::Parameters parameters_;
  std::optional<io::Manifest> existing_;
  std::unique_ptr<DataSource> source_;
  /// True if the study brings its own, or the user has edited the dataset's.
  bool has_other_ontology_ = !study_.own.ontology.empty();
};

}  // namespace triplemill::jobs
