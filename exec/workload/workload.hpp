// A workload is what a system is made to do with a dataset: single queries, query mixes or a data
// exchange. Each is one file in this folder and one line in the list in workload.cpp.
//
// A study reads its workload once, and lets it check the systems and the datasets. For each dataset
// a rank then calls `prepare`, and calls the result for each system that it measures there.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "exec/driver/instance.hpp"
#include "exec/workload/measurement.hpp"
#include "exec/workload/run_options.hpp"
#include "io/text/line_writer.hpp"
#include "io/text/toml.hpp"

namespace triplemill::exec {

struct CheckedQuery {
  std::string name;
  std::string text;
  Expectation expectation;
  /// That of the reference system which gave the expectation. Empty if none did.
  std::string reasoning;
  /// If no answers are expected, replies are kept here, and the systems are checked against each
  /// other. Without a folder they are only counted.
  io::Path replies_folder;
};

/// An epoch is one state of a dataset that changes. The dataset itself is epoch 0.
struct StagedEpoch {
  InstanceEnvironment environment;
  /// The SPARQL Update that leads to this epoch from the one before. It is empty for epoch 0.
  io::Path update;
};

/// What a dataset for data exchange asks of a system.
struct ExchangePattern {
  std::string name;
  /// The CONSTRUCT queries that together make the target.
  std::vector<CheckedQuery> queries;
  /// The triples of the right target, which may repeat.
  RowSource expected_target;
  /// Those that need no reasoning, if they are known.
  RowSource stated_target;
};

/// One update of a sequence.
struct Update {
  /// The group of its results.
  std::string name;
  /// Writes the SPARQL Update.
  io::LineSource write;
  /// Shows whether it took effect. Its text is empty where there is none.
  CheckedQuery probe;
  /// Turns the expected answers on the dataset into those after this update, if they are known.
  std::function<void(std::vector<CheckedQuery>&)> adjust;
};

/// One dataset of a study, as a workload sees it.
class ScenarioData {
 public:
  virtual ~ScenarioData() = default;

  /// The number of epochs, which is 1 for a dataset that does not change.
  [[nodiscard]] virtual std::uint64_t epochs() const = 0;
  /// Names the epoch's files in the form that the system loads. They are written once it has to.
  virtual StagedEpoch stage(const System& system, std::uint64_t epoch) = 0;
  /// Returns the study's queries once for each of `count` mixes, with their templates filled in.
  [[nodiscard]] virtual std::vector<CheckedQuery> queries(std::uint64_t random_seed = 0,
                                                          std::size_t first_mix = 0,
                                                          std::size_t count = 1) const = 0;
  /// Gives those of the queries whose answers the suite finds by reasoning the epoch's answers.
  virtual void derive_answers(std::uint64_t epoch, std::vector<CheckedQuery>& queries) const = 0;
  /// These two are only for a dataset that `has_variations`. The second makes the query ask about a
  /// part of the data that the seed and the number choose, if it can.
  [[nodiscard]] virtual std::vector<Update> updates(std::string_view unit,
                                                    std::span<const std::uint64_t> sizes,
                                                    std::uint64_t count) const = 0;
  virtual void vary(CheckedQuery& query, std::uint64_t random_seed, std::uint64_t number) const = 0;
  /// Which of the workload's `client_counts` the instance that is about to run has, or else 0.
  [[nodiscard]] virtual std::size_t clients() const = 0;
  /// What the instance that is about to run has measured before, and a way to save more.
  [[nodiscard]] virtual RowLog row_log() = 0;
  /// Only a dataset for data exchange has this.
  [[nodiscard]] virtual ExchangePattern pattern(bool reason_target) const = 0;
};

/// The system that gives the expected answers, where a study has one.
struct Reference {
  const System& system;
  RunOptions options;
  /// A folder for its replies, which ranks share for as long as the dataset is in use.
  io::Path folder;
  /// The same system, if it reasons and need not.
  const System* without_reasoning = nullptr;
  /// As its check gives it.
  std::string version;
  /// False for a suite's usual reference, which is asked only what the suite cannot derive.
  bool is_named = true;
  /// The files of the updates that it applies to the data before it is asked.
  io::Strings updates;

  /// Where the reply of either system to this request is kept, once any rank has got it.
  [[nodiscard]] io::Path file_for(const System& asked, std::string_view request) const;
};

/// What is known of a dataset before it is generated.
struct DatasetTraits {
  bool is_exchange = false;
  /// True if it has more epochs than one.
  bool changes = false;
  /// True if the suite or a reference system gives expected answers.
  bool is_checked = true;
  /// True if the suite has updates, and variants of its queries.
  bool has_variations = false;
  /// Those that the study runs on it.
  std::function<io::Strings()> query_names;
};

/// Ends a message about a dataset that is not checked.
inline constexpr std::string_view lacks_reference =
    R"(only a system can know them; add one, such as reference = "jena+rdfs")";

class Workload {
 public:
  /// Measures one system. Its failures become rows; only our own errors and a stop are thrown.
  using Runner = std::function<Outcome(const System&)>;

  virtual ~Workload() = default;

  /// Returns the table that the system's file lacks for this workload, or else nothing.
  [[nodiscard]] virtual std::string_view missing_table(const System& system) const;
  /// Refuses a system that cannot be measured with this workload's settings.
  virtual void check_system(const System& /*system*/) const {}
  /// Refuses a dataset on which it cannot run.
  virtual void check_dataset(const DatasetTraits& /*dataset*/) const {}
  /// Changes the options that hold where the study gives none.
  virtual void set_defaults(RunOptions& /*options*/, const io::Measure& /*metric*/) const {}
  /// Its own settings by name. Results are resumed only while these stay the same.
  [[nodiscard]] virtual std::map<std::string, std::string> settings() const { return {}; }
  /// The same as one text.
  [[nodiscard]] virtual std::string fingerprint() const;

  /// What a study may have more of without measuring all again. A workload that allows any skips
  /// the rows that `row_log` already has, and so can also be resumed within an instance.
  enum class Growth { none, runs, runs_and_queries };
  [[nodiscard]] virtual Growth growth() const { return Growth::none; }
  /// If it is not empty, each dataset and system has a scenario for each of these numbers of
  /// clients.
  [[nodiscard]] virtual std::vector<std::size_t> client_counts() const { return {}; }
  /// True if its rows have epochs whatever the suite is.
  [[nodiscard]] virtual bool has_epochs() const { return false; }
  /// Refuses a reference that cannot give its answers.
  virtual void check_reference(const System& /*reference*/) const {}
  /// False if loading is part of what each run measures.
  [[nodiscard]] virtual bool can_share_loads() const { return true; }

  /// Its results always have these columns. Any other measure gets one where a row has it.
  [[nodiscard]] virtual bool has_column(const io::Measure& measure) const;

  /// Does what all systems share, such as asking the reference, which may be null. Throws
  /// SystemFailure if the reference fails. `data` and `options` outlive the runner.
  [[nodiscard]] virtual Runner prepare(ScenarioData& data, const RunOptions& options,
                                       const Reference* reference) const = 0;

  /// Says in a few words how right the answers of a finished scenario were.
  [[nodiscard]] virtual std::string summary(std::span<const Measurement> rows) const;
};

struct WorkloadType {
  /// As results.h5 stores it.
  std::string_view name;
  /// Completes the message "'runs' is not for ...".
  std::string_view description;
  /// The keys that it takes, of those that not every study may have.
  io::Strings keys;
  bool (*is_chosen)(const io::TomlNode& study, const DatasetTraits& dataset);
  std::unique_ptr<Workload> (*read)(const io::TomlNode& study);
  /// What a report calls one group of its results.
  std::string_view group_noun = "query";
  std::string_view groups_noun = "queries";
};

/// A study has the first type that is chosen. The last one always is.
const std::vector<WorkloadType>& workload_types();

/// Refuses a key that belongs only to other types.
const WorkloadType& choose_workload(const io::TomlNode& study, const DatasetTraits& dataset);

/// MostoBM's rule for the number of runs: only what the machine can disturb is repeated.
constexpr std::int64_t runs_for(const io::Measure& metric) {
  return metric.nature == io::Measure::Nature::context_sensitive ? 25 : 1;
}

}  // namespace triplemill::exec
