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
  const std::string full = fmt::format("{} {}", record.system, record.scenario);
  std::string name = full.substr(0, 80);
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '-');
  return fmt::format("{}/{}-{:08x}.log", log_folder, name, io::hash(full) >> 32);
}

class ScenarioWorker {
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

    prepare(task["configuration"], record);
    exec::Outcome outcome = measure(*system, record);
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
  exec::Outcome measure(const exec::System& system, Record& record) const {
    std::vector<exec::Epoch> epochs;
    epochs.reserve(queries_.size());
    for (std::uint64_t epoch = 0; epoch < queries_.size(); ++epoch) {
      epochs.push_back(stage(system, epoch, record));
    }
    const exec::InstanceEnvironment& environment = epochs[0].environment;
    if (study_.is_exchange) return exec::run_exchange(system, environment, exchange_, study_.run_options);
    if (!study_.mixes) return exec::run_scenario(system, epochs, study_.run_options);
    const exec::Mixes& mixes = *study_.mixes;
    // The warm-ups get the later numbers, so that their count does not change what is timed.
    const auto warmups =
        dataset_->queries(mixes.count * mixes.clients, mixes.warmups * mixes.clients);
    return exec::run_mixes(system, environment, queries_[0], warmups, mixes, study_.run_options);
  }

  // What a reference system found is kept while the rank stays with one dataset.
  void prepare(std::uint64_t configuration, Record& record) {
    if (std::exchange(configuration_, configuration) == configuration) return;
    dataset_.emplace(study_, configuration, folder_);
    if (study_.is_exchange) {
      exchange_ = dataset_->exchange();
      queries_.assign(1, {});
    } else {
      queries_.assign(
          dataset_->epochs() + 1,
          dataset_->queries(0, study_.mixes ? study_.mixes->count * study_.mixes->clients : 1));
    }
    for (std::uint64_t epoch = 0; study_.reference && epoch < queries_.size(); ++epoch) {
      ask_reference(*study_.reference, epoch, record);
    }
  }

  void ask_reference(const exec::System& reference, std::uint64_t epoch, Record& record) {
    const exec::InstanceEnvironment environment = stage(reference, epoch, record).environment;
    const io::Path answers = scratch_.path() / fmt::format("expected-{}", epoch);
    exec::make_empty_folder(answers);
    // Where there are witnesses to fall back on, a long wait gains little.
    exec::RunOptions run_options = study_.run_options;
    run_options.load_timeout_s = study_.reference_timeout_s.value_or(
        study_.has_witnesses ? witnessed_reference_timeout_s : run_options.load_timeout_s);
    try {
      if (study_.is_exchange) {
        exchange_.expected_target =
            exec::reference_target(reference, environment, exchange_, run_options, answers / "target.nt");
      } else {
        exec::take_reference_answers(reference, environment, run_options, answers, queries_[epoch]);
      }
    } catch (const exec::SystemFailure& failure) {
      io::fail(
          "the reference system {} failed on {} ({}); raise reference_timeout_s, or choose another",
          reference.name, record.scenario, failure.what());
    }
  }

  exec::Epoch stage(const exec::System& system, std::uint64_t epoch, Record& record) const {
    const io::Path work = scratch_.path() / "scenario";
    const io::Path input = work / (epoch == 0 ? "input" : fmt::format("input-{}", epoch));
    StagedData data = dataset_->stage(system, input, epoch);
    if (epoch == 0) record.lines = data.lines;
    return {{.folder = work / "system",
             .tools = scratch_.path() /
                      fmt::format("tools-{:x}", io::hash(system.name + system.identity)),
             .input = input,
             .files = std::move(data.files),
             .cores = record.cores,
             .secrets = secrets_,
             .dataset = dataset_->dataset()},
            data.update,
            queries_[epoch]};
  }

  Study study_;
  io::Path folder_;
  exec::Secrets secrets_;
  exec::ScratchFolder scratch_;
  io::JournalWriter journal_;
  std::optional<std::uint64_t> configuration_;
  std::optional<StudyDataset> dataset_;
  /// For each epoch.
  std::vector<std::vector<exec::CheckedQuery>> queries_;
  exec::ExchangeTask exchange_;
};

Worker make_scenario_worker(const io::Json& setup, int rank) {
  return [worker = std::make_shared<ScenarioWorker>(setup, rank)](const io::Json& task) {
    return worker->run(task);
  };
}

}  // namespace

const TaskType scenario_worker("run scenarios", make_scenario_worker);

}  // namespace triplemill::jobs
