#include "jobs/run/scenario_worker.hpp"

#include <fmt/chrono.h>
#include <nlohmann/json.hpp>

#include <set>

#include "exec/process/page_cache.hpp"
#include "exec/workload/session.hpp"
#include "io/base/checksum.hpp"
#include "io/base/log.hpp"
#include "io/dataset/journal.hpp"
#include "jobs/nodes/member.hpp"
#include "jobs/nodes/node_setup.hpp"
#include "jobs/records/unfinished.hpp"
#include "jobs/study/settings.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {
namespace {

constexpr double witnessed_reference_timeout_s = 60;

// Readable as far as a file name allows, and unique by its hash.
std::string log_name(const Record& record) {
  std::string full = fmt::format("{} {}", record.system, record.scenario);
  if (record.instance > 1) full += fmt::format(" instance {}", record.instance);
  return fmt::format("{}/{}-{:08x}.log", log_folder, io::slug(full, 80), io::hash(full) >> 32);
}

// A load that has failed has the status `skipped`, whether or not its time ran out.
std::string_view remedy_for(const exec::SystemFailure& failure) {
  if (failure.status == exec::Status::error) return "mend the query";
  return failure.status == exec::Status::timeout
             ? "raise reference_timeout_s"
             : "mend that, raise reference_timeout_s if its time ran out";
}

// Takes over what an earlier command measured of this instance.
void carry_on(Record earlier, Record& record) {
  for (exec::Measurement& row : earlier.rows) row.occasion = earlier.occasion_of(row);
  record.rows = std::move(earlier.rows);
  // The rows of a query that the study has dropped stay, and so must the checksum of its text.
  record.settings.merge(earlier.settings);
  record.lines = earlier.lines;
  record.log = earlier.log;
  // The rows may now be others than the study's, which a fingerprint would vouch for.
  if (earlier.fingerprint != record.fingerprint) record.fingerprint.clear();
  if (earlier.definitions.empty()) earlier.definitions.emplace_back();
  std::erase(earlier.definitions, record.definitions.back());
  record.definitions.insert(record.definitions.begin(), earlier.definitions.begin(),
                            earlier.definitions.end());
}

class ScenarioWorker final : private exec::ScenarioData {
 public:
  ScenarioWorker(const io::Json& setup, int rank)
      : study_(parse_study(setup["text"], setup["file"].get<std::string>())),
        folder_(setup["folder"].get<std::string>()),
        secrets_(setup["secrets"]),
        versions_(setup["versions"]),
        run_id_(setup["id"]),
        rank_(rank),
        scratch_(study_.scratch) {}

  io::Json run(const io::Json& task) {
    io::set_phase({"preparing"});
    if (!shared_scratch_) {
      const std::uint64_t node = io::hash(task["host"].get<std::string>()) >> 32;
      shared_scratch_.emplace(study_.scratch, fmt::format("{}{:08x}", run_id_, node));
    }
    for (const std::string spent : task["spent_folders"])
      remove_all(shared_scratch_->path() / spent);
    open_dataset(task["configuration"], task["folder"]);
    if (!task.contains("record")) {
      dataset_->source().help();
      return io::Json::object();
    }

    record_ = task["record"].get<Record>();
    memory_bytes_ = task["memory_bytes"];
    const exec::System* system = io::find_named(study_.systems, record_.system);
    if (system == nullptr || fingerprint_of(study_, *system) != record_.fingerprint) {
      io::fail("the file of {} changed as the study began; run the command again", record_.system);
    }
    record_.started = fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)));
    if (task["team"].size() > 1) return run_in_team(*system, task);
    io::Json result = task["loads_only"] ? load(*system) : measure(*system, task["earlier"]);
    remove_all(scratch_.path() / "scenario");
    if (task["is_last_on_store"] && system->is_persistent && !keeps_stores())
      remove_all(store_for(*system).folder);
    return result;
  }

 private:
  io::Json run_in_team(const exec::System& system, const io::Json& task) {
    const TeamPlan plan{task["team"], record_.hosts, study_.nodes.interface};
    require_a_shard_each(system, dataset_name_, dataset_->source().shards(), plan.ranks.size());
    if (!node_folder_) node_folder_.emplace(study_.scratch, run_id_, record_.host);
    const io::Path work = node_folder_->path() / "scenario";
    const std::size_t node = std::ranges::find(plan.ranks, rank_) - plan.ranks.begin();
    place_in_team_ = {node, plan.ranks.size()};
    io::Json result = io::Json::object();
    if (node == 0) {
      Team team(plan, system, work / "system");
      team_ = &team;
      result = measure(system, task["earlier"]);
    } else {
      serve_as_member(plan, node, system, record_.cores,
                      [&](std::uint64_t epoch) { return stage(system, epoch).environment; });
    }
    team_ = nullptr;
    place_in_team_ = {};
    remove_all(work);
    remove_all(scratch_.path() / "scenario");
    return result;
  }

  [[nodiscard]] ShardShare share_of_shards(const exec::System& system) const {
    if (system.shards == exec::Shards::share) return place_in_team_;
    const bool gets_all = system.shards == exec::Shards::all || place_in_team_.first == 0;
    return gets_all ? ShardShare() : ShardShare::none();
  }

  Record load(const exec::System& system) {
    const exec::StagedEpoch staged = stage(system, 0);
    if (keeps_stores())
      keep(exec::Session(system, staged.environment, study_.run_options).finish());
    return record_;
  }

  Record measure(const exec::System& system, const io::Json& finished) {
    if (!journal_) {
      journal_.emplace(folder_ / journal_folder /
                       fmt::format("rank-{:05}{}", rank_, io::journal_extension));
    }
    record_.settings = settings_of(study_, system);
    const Settings definition = definition_of(system, record_.system_version);
    record_.definitions = {checksum_of(definition)};
    if (!journaled_definitions_.contains(record_.definitions[0])) record_.definition = definition;
    if (auto stopped = resumable(system)) {
      carry_on(std::move(*stopped), record_);
    } else if (!finished.is_null()) {
      carry_on(finished.get<Record>(), record_);
    }
    prepare();
    unfinished_.emplace(folder_, record_);
    keep(runner_(system));
    journal_->append(record_);
    journal_->sync();
    journaled_definitions_.insert(record_.definitions.back());
    unfinished_->remove();
    unfinished_.reset();
    return record_;
  }

  [[nodiscard]] std::optional<Record> resumable(const exec::System& system) const {
    if (study_.store.empty() || study_.workload->growth() == exec::Workload::Growth::none)
      return std::nullopt;
    std::optional<Record> stopped = read_unfinished(folder_, record_);
    if (!stopped || stopped->attempt != record_.attempt) return std::nullopt;
    const io::Strings changes = refused_changes(study_, system, *stopped);
    if (changes.empty()) return stopped;
    io::warn("the unfinished runs of {} on {} are measured again, since {}", system.name,
             record_.scenario, io::join(changes, "; "));
    return std::nullopt;
  }

  void keep(exec::Outcome outcome) {
    record_.rows = std::move(outcome.rows);
    if (!record_.has_failure() || outcome.log.empty()) return;
    const io::Path log = folder_ / log_name(record_);
    io::make_folder(folder_ / log_folder);
    // An extended instance keeps what the system printed at its earlier failures.
    (record_.log.empty() ? io::File::create(log) : io::File::append_to(log)).write(outcome.log);
    record_.log = log_name(record_);
  }

  void open_dataset(std::uint64_t configuration, const std::string& name) {
    const io::Path folder = shared_scratch_->path() / name;
    if (std::exchange(dataset_folder_, folder) == folder) return;
    runner_ = nullptr;
    dataset_.emplace(study_, configuration, folder_, folder / "shards");
    dataset_name_ = study_.grid.name_at(configuration);
    dataset_checksum_.clear();
  }

  const std::string& dataset_checksum() {
    if (dataset_checksum_.empty()) dataset_checksum_ = dataset_->checksum();
    return dataset_checksum_;
  }

  // What has been derived of the expected answers is kept while the rank stays with one dataset.
  void prepare() {
    if (runner_) return;
    if (!study_.reference) {
      runner_ = study_.workload->prepare(*this, study_.run_options, nullptr);
      return;
    }
    exec::Reference reference{
        .system = *study_.reference,
        .options = study_.run_options,
        .folder = (study_.store.empty() ? dataset_folder_ : folder_ / unfinished_folder) /
                  expected_folder / io::slug(dataset_checksum(), 30),
        .without_reasoning = study_.plain_reference ? &*study_.plain_reference : nullptr,
        .version = versions_[study_.reference->name],
        .is_named = study_.names_reference};
    reference.options.is_cold = false;
    // Where there are bounds to fall back on, a long wait gains little.
    reference.options.load_timeout_s = study_.reference_timeout_s.value_or(
        study_.has_witnesses ? witnessed_reference_timeout_s : reference.options.load_timeout_s);
    io::make_folder(reference.folder);
    io::set_phase({"waiting for the expected answers"});
    const io::Descriptor lock = io::lock_file(reference.folder / "lock", true);
    io::set_phase_prefix(fmt::format("the reference {}, ", reference.system.name));
    try {
      runner_ = study_.workload->prepare(*this, study_.run_options, &reference);
    } catch (const exec::SystemFailure& failure) {
      io::fail("the reference system {} failed on {} ({}); {}, or choose another",
               reference.system.name, record_.scenario, failure.what(), remedy_for(failure));
    }
    io::set_phase_prefix("");
  }

  [[nodiscard]] bool shares_stores() const { return study_.shares_loads && epochs() == 1; }
  [[nodiscard]] bool keeps_stores() const { return shares_stores() && !study_.store.empty(); }
  [[nodiscard]] bool is_reference(const exec::System& system) const {
    return io::find_named(study_.systems, system.name) != &system;
  }

  // The reference's load is measured too if a system of the study takes its store over.
  [[nodiscard]] bool is_measured(const exec::System& system) const {
    const auto shares_it = [&](const exec::System& other) {
      return other.is_persistent && other.store_checksum() == system.store_checksum();
    };
    return !is_reference(system) ||
           (shares_stores() && std::ranges::any_of(study_.systems, shares_it));
  }

  exec::StorePlace store_for(const exec::System& system) {
    const std::string& version =
        versions_[is_reference(system) ? study_.reference->name : system.name];
    const std::string name =
        fmt::format("{}-{:012x}", io::slug(system.store_name(), 40),
                    io::hash(dataset_checksum() + system.store_checksum() + version) >> 16);
    const io::Path parent = keeps_stores()    ? study_.store
                            : shares_stores() ? dataset_folder_ / "stores"
                                              : scratch_.path() / "scenario" / "stores";
    return {parent / name,
            {system.store_name(), version, study_.grid.suite->name + ' ' + dataset_name_,
             record_.host, record_.cores.size(), memory_bytes_},
            keeps_stores(),
            [this, &system] {
              Settings inputs = system.store_inputs();
              for (const auto& [variable, value] : secrets_) {
                if (inputs.contains(variable)) inputs[variable] = value;
              }
              return inputs;
            }};
  }

  exec::StagedEpoch stage(const exec::System& system, std::uint64_t epoch) override {
    const bool is_in_team = place_in_team_.step > 1 && !is_reference(system);
    const io::Path& scratch = is_in_team ? node_folder_->path() : scratch_.path();
    const io::Path work = scratch / "scenario";
    const io::Path input = work / (epoch == 0 ? "input" : fmt::format("input-{}", epoch));
    StagedData data =
        dataset_->stage(system, input, epoch, is_in_team ? share_of_shards(system) : ShardShare());
    exec::InstanceEnvironment environment{
        .folder = work / "system",
        .tools = scratch / fmt::format("tools-{:x}", io::hash(system.name + system.identity)),
        .input = input,
        .files = std::move(data.files),
        .cores = record_.cores,
        .secrets = secrets_,
        .dataset = dataset_->folder_for(system),
        .provide_data = std::move(data.provide),
        .on_lines =
            [this, epoch](std::uint64_t lines) {
              if (epoch == 0) record_.lines = lines;
            },
        .text_bytes = dataset_->source().text_bytes(),
        .memory_bytes = memory_bytes_,
        .budget_bytes = is_measured(system) ? study_.memory_budget_bytes : 0};
    if (is_in_team && team_ != nullptr)
      environment.nodes = {.hosts = team_->addresses(), .others = team_, .epoch = epoch};
    if (system.is_persistent) {
      environment.store = store_for(system);
      // The reference may have left one of this name, with another epoch's data.
      if (!shares_stores()) remove_all(environment.store->folder);
    }
    const io::Path& disk = environment.store ? environment.store->folder : work;
    if (study_.run_options.is_cold && exec::is_in_memory(disk)) {
      io::refuse("{} is in memory, so no run can be cold; name a folder on a disk with '{}'",
                 disk.parent_path().string(),
                 environment.store && keeps_stores() ? "store" : "scratch");
    }
    return {std::move(environment), data.update};
  }

  [[nodiscard]] exec::RowLog row_log() override {
    return exec::RowLog(record_.rows, [this](std::span<const exec::Measurement> rows) {
      unfinished_->add(rows, record_.lines);
    });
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

  [[nodiscard]] std::vector<exec::Update> updates(std::string_view unit,
                                                  std::span<const std::uint64_t> sizes,
                                                  std::uint64_t count) const override {
    return dataset_->updates(unit, sizes, count);
  }

  void vary(exec::CheckedQuery& query, std::uint64_t random_seed,
            std::uint64_t number) const override {
    dataset_->vary(query, random_seed, number);
  }

  [[nodiscard]] std::size_t clients() const override { return record_.clients; }

  [[nodiscard]] exec::ExchangePattern pattern(bool reason_target) const override {
    return dataset_->pattern(reason_target);
  }

  Study study_;
  io::Path folder_;
  exec::Secrets secrets_;
  /// By the system's name.
  std::map<std::string, std::string> versions_;
  std::string run_id_;
  int rank_;
  exec::ScratchFolder scratch_;
  /// The ranks of a node share this one.
  std::optional<exec::ScratchFolder> shared_scratch_;
  /// For multi-node systems.
  std::optional<NodeFolder> node_folder_;
  std::optional<io::JournalWriter> journal_;
  std::set<std::string> journaled_definitions_;

  /// These five are of the dataset that the rank last had.
  io::Path dataset_folder_;
  std::optional<StudyDataset> dataset_;
  std::string dataset_name_;
  std::string dataset_checksum_;
  exec::Workload::Runner runner_;

  /// The rest is of the instance that is running.
  Record record_;
  double memory_bytes_ = 0;
  std::optional<UnfinishedJournal> unfinished_;
  /// The node's position, and the number of nodes.
  ShardShare place_in_team_;
  /// Only the first of several nodes has one.
  Team* team_ = nullptr;
};

Worker make_scenario_worker(const io::Json& setup, int rank) {
  return [worker = std::make_shared<ScenarioWorker>(setup, rank)](const io::Json& task) {
    return worker->run(task);
  };
}

}  // namespace

const TaskType scenario_worker("run scenarios", make_scenario_worker);

}  // namespace triplemill::jobs
