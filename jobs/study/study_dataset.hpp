// One dataset of a study, as a system gets it: files in a form it can load, and checked queries.
#pragma once

#include <memory>
#include <optional>

#include "exec/workload/workload.hpp"
#include "io/dataset/manifest.hpp"
#include "jobs/study/study.hpp"

namespace triplemill::jobs {

struct StagedData {
  /// Names within the folder: the ontology, then the shards.
  io::Strings files;
  std::uint64_t lines = 0;
  /// After the first epoch: the SPARQL Update that leads to this data.
  io::Path update;
};

/// Where in the results' folder a campaign keeps the dataset of this name.
io::Path kept_dataset(const io::Path& results, const std::string& name);

class StudyDataset {
 public:
  /// A dataset that is kept in `results` is used as an existing one.
  StudyDataset(const Study& study, std::uint64_t configuration, const io::Path& results);

  /// A grid's data is generated right there; an existing dataset is linked or converted.
  [[nodiscard]] StagedData stage(const exec::System& system, const io::Path& folder,
                                 std::uint64_t epoch) const;
  /// Those that follow the dataset, which is epoch 0.
  [[nodiscard]] std::uint64_t epochs() const;
  /// Empty unless the dataset exists as files.
  [[nodiscard]] io::Path dataset() const { return existing_ ? dataset_ : io::Path(); }

  // Each of these is valid for as long as this object is.
  /// All queries for each of `count` mixes, with templates filled in for the mix's number.
  [[nodiscard]] std::vector<exec::CheckedQuery> queries(std::uint64_t random_seed,
                                                        std::size_t first_mix,
                                                        std::size_t count) const;
  [[nodiscard]] exec::ExchangePattern pattern(bool reason_target) const;
  /// Gives those of the queries whose answers the suite finds by reasoning the epoch's answers.
  void derive_answers(std::uint64_t epoch, std::vector<exec::CheckedQuery>& queries) const;

  /// True if a study that has a reference asks it anything.
  [[nodiscard]] bool needs_reference() const;

 private:
  void generate_shards(const exec::System& system, const io::Path& folder, std::uint64_t epoch,
                       StagedData& staged) const;
  void convert_shards(const exec::System& system, const io::Path& folder, StagedData& staged) const;

  [[nodiscard]] std::vector<exec::CheckedQuery> unfilled_queries() const;
  /// The query's place among the suite's, if the suite's witness and reasoning hold for it.
  [[nodiscard]] std::optional<std::size_t> derivable(const exec::CheckedQuery& query) const;

  const Study& study_;
  std::unique_ptr<gen::Generator> generator_;
  io::Path dataset_;
  std::optional<io::Manifest> existing_;
  /// True if the study brings its own, or the user has edited the dataset's.
  bool has_other_ontology_ = !study_.own.ontology.empty();
};

}  // namespace triplemill::jobs
