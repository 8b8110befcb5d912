#include "jobs/run/scenario_worker.hpp"

#include <fmt/chrono.h>
#include <nlohmann/json.hpp>

#include <cctype>

#include "io/base/checksum.hpp"
#include "io/dataset/journal.hpp"
#include "jobs/records/record.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {
namespace {

constexpr double witnessed_reference_timeout_s = 60;

// Readable as far as a file name allows, and unique by its hash.
std::string log_name(const Record& record) {
  std::string full = fmt::format("{} {}", record.system, record.scenario);
  if (record.instance > 1) full += fmt::format(" instance {}", record.instance);
  std::string name = full.substr(0, 80);
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '-');
  return fmt::format("{}/{}-{:08x}.log", log_folder, name, io::hash(full) >> 32);
}

class ScenarioWorker final : private exec::ScenarioData {
 public:
  ScenarioWorker(const io::Json& setup, int rank)
      : study_(parse_study(setup["text"], setup["file"].get<std::string>())),
        folder_(setup["folder"].get<std::string>()),
        secrets_(setup["secrets"]),
        scratch_(study_.scratch),
        journal_(folder_ / journal_folder /
                 fmt::format("rank-{:05}{}", rank, io::journal_extension)) {}

  io::Json run(const io::Json& task) {
    auto record = task["record"].get<Record>();
    const exec::System* system = io::find_named(study_.systems, record.system);
    if (system == nullptr || study_.fingerprint(*system) != record.fingerprint) {
      io::fail("the file of {} changed as the study began; run the command again", record.system);
    }
    record.started = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)));

    cores_ = record.cores;
    prepare(task["configuration"], record.scenario);
    exec::Outcome outcome = runner_(*system);
    record.lines = lines_;
    record.rows = std::move(outcome.rows);
    if (record.has_failure() && !outcome.log.empty()) {
      record.log = log_name(record);
      io::make_folder(folder_ / log_folder);
      io::write_bytes(folder_ / record.log, outcome.log);
    }
    io::Json result = record;
    journal_.append(result);
    journal_.sync();
    remove_all(scratch_.path() / "scenario");
    return result;
  }

 private:
  // What a reference system found is kept while the rank stays with one dataset.
  void prepare(std::uint64_t configuration, const std::string& scenario) {
    if (std::exchange(configuration_, configuration) == configuration) return;
    runner_ = nullptr;
    dataset_.emplace(study_, configuration, folder_);
    if (!study_.reference) {
      runner_ = study_.workload->prepare(*this, study_.run_options, nullptr);
      return;
    }
    exec::Reference reference{*study_.reference, study_.run_options, scratch_.path() / "expected",
                              study_.plain_reference ? &*study_.plain_reference : nullptr,
                              study_.names_reference};
    exec::make_empty_folder(reference.folder);
    // Where there are bounds to fall back on, a long wait gains little.
    reference.options.load_timeout_s = study_.reference_timeout_s.value_or(
        study_.has_witnesses ? witnessed_reference_timeout_s : reference.options.load_timeout_s);
    try {
      runner_ = study_.workload->prepare(*this, study_.run_options, &reference);
    } catch (const exec::SystemFailure& failure) {
      io::fail(
          "the reference system {} failed on {} ({}); {}, or choose another", reference.system.name,
          scenario, failure.what(),
          failure.status == exec::Status::error ? "mend the query" : "raise reference_timeout_s");
    }
  }

  exec::StagedEpoch stage(const exec::System& system, std::uint64_t epoch) override {
    const io::Path work = scratch_.path() / "scenario";
    const io::Path input = work / (epoch == 0 ? "input" : fmt::format("input-{}", epoch));
    StagedData data = dataset_->stage(system, input, epoch);
    if (epoch == 0) lines_ = data.lines;
    return {{.folder = work / "system",
             .tools = scratch_.path() /
                      fmt::format("tools-{:x}", io::hash(system.name + system.identity)),
             .input = input,
             .files = std::move(data.files),
             .cores = cores_,
             .secrets = secrets_,
             .dataset = dataset_->dataset()},
            data.update};
  }

  [[nodiscard]] std::uint64_t epochs() const override { return dataset_->epochs() + 1; }

  [[nodiscard]] std::vector<exec::CheckedQuery> queries(std::uint64_t random_seed,
                                                        std::size_t first_mix,
                                                        std::size_t count) const override {
    return dataset_->queries(random_seed, first_mix, count);
  }

  void derive_answers(std::uint64_t epoch,
                      std::vector<exec::CheckedQuery>& queries) const override {
    dataset_->derive_answers(epoch, queries);
  }

  [[nodiscard]] exec::ExchangePattern pattern(bool reason_target) const override {
    return dataset_->pattern(reason_target);
  }

  Study study_;
  io::Path folder_;
  exec::Secrets secrets_;
  exec::ScratchFolder scratch_;
  io::JournalWriter journal_;
  std::optional<std::uint64_t> configuration_;
  std::optional<StudyDataset> dataset_;
  exec::Workload::Runner runner_;
  /// These two are of the scenario that is running.
  exec::Cores cores_;
  std::uint64_t lines_ = 0;
};

Worker make_scenario_worker(const io::Json& setup, int rank) {
  return [worker = std::make_shared<ScenarioWorker>(setup, rank)](const io::Json& task) {
    return worker->run(task);
  };
}

}  // namespace

const TaskType scenario_worker("run scenarios", make_scenario_worker);

}  // namespace triplemill::jobs
