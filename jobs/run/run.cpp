#include "jobs/run/run.hpp"

#include <set>

#include "exec/driver/installer.hpp"
#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "io/results/table_hdf5.hpp"
#include "io/text/text_file.hpp"
#include "jobs/records/disagreements.hpp"
#include "jobs/run/handing_out.hpp"
#include "jobs/run/own_data.hpp"
#include "jobs/run/scratch_space.hpp"
#include "jobs/study/gather.hpp"
#include "jobs/study/settings.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {
namespace {

class StudyRun {
 public:
  StudyRun(Scheduler& scheduler, const StudyOptions& options, const Study& study,
           const OwnData& own_data)
      : scheduler_(scheduler),
        options_(options),
        study_(study),
        own_data_(own_data),
        ledger_(study),
        queue_(study) {
    if (options.load_only && study.store.empty())
      io::refuse(R"({} keeps no stores to load; add a folder for them, such as store = "stores")",
                 study.file.string());
    check_datasets(study);
  }

  StudyProgress progress() {
    if (!options_.force && !options_.folder.empty()) read_journals();
    begin();
    return {plan_.scenarios.size() - queue_.pending().size(), plan_.scenarios.size(),
            static_cast<std::uint64_t>(
                std::ranges::count_if(finished_entries(), &Ledger::Entry::has_failure))};
  }

  std::string unusable_systems() try {
    check_systems();
    return "";
  } catch (const io::Error& error) {
    return error.what();
  }

  void describe() {
    progress();
    io::print((own_data_ ? own_data_.describe() : describe_largest_dataset(study_)) +
              describe_plan(study_, plan_, queue_.pending().size()));
    try {
      check_systems();
      if (!own_data_) require_scratch_space(study_, queue_.pending(), options_.folder);
    } catch (const io::Error& error) {  // A login node need not have what the compute nodes have.
      io::warn("on this machine {}", error.what());
    }
  }

  void run() {
    const io::Descriptor lock = open_folder();
    begin();
    check_systems();
    warn_of_changed_presets();
    if (own_data_ && !queue_.pending().empty()) own_data_.make(queue_.pending(), options_.folder);
    require_scratch_space(study_, queue_.pending(), options_.folder);
    if (options_.force) discard_results(options_.folder);
    if (options_.load_only) return load_stores();
    try {
      run_pending();
    } catch (const io::Error&) {
      write_results(!study_.store.empty());
      throw;
    }
    write_results(false);
    report();
  }

 private:
  using InstanceKey = std::tuple<std::string, std::string, std::int64_t>;

  io::Descriptor open_folder() {
    const io::Path& folder = options_.folder;
    if (exists(folder) && !is_directory(folder)) {
      io::refuse("{} is a file; give -o a folder", folder.string());
    }
    io::make_folder(folder);
    io::Descriptor lock = io::lock_folder(folder);
    io::remove_partial_files(folder);
    if (options_.force) return lock;
    read_journals();
    if (exists(folder / results_name) && !exists(folder / journal_folder)) {
      io::refuse(
          "{} has no journals to resume from; choose another folder, or replace it with --force",
          (folder / results_name).string());
    }
    return lock;
  }

  void read_journals() {
    const std::size_t torn = ledger_.read(options_.folder);
    if (torn == 0) return;
    io::warn("{}: passed over {}; any scenario that is then missing runs again",
             (options_.folder / journal_folder).string(), io::counted(torn, "torn record"));
  }

  void begin() {
    replan();
    const std::size_t strays = ledger_.size() - finished_entries().size();
    if (strays == 0) return;
    io::warn("the journals hold {} that the study no longer has; they stay there, but not in {}",
             counted_work(study_, strays), results_name);
  }

  [[nodiscard]] bool is_retried(const Ledger::Entry& entry) const {
    return options_.retry_failed && entry.has_failure;
  }

  void replan() {
    plan_ = plan_study(study_, ledger_);
    has_news_ = false;
    std::set<std::string> stores{""};
    for (const Scenario& scenario : plan_.scenarios) {
      const Ledger::Entry* entry = entry_of(ledger_, scenario);
      if (entry != nullptr && !entry->refused_changes.empty()) {
        io::refuse(
            "{} holds results for {} that would not compare with new ones: {}; undo the change, "
            "choose "
            "another folder, or start afresh with --force",
            options_.folder.string(), scenario.system->name,
            io::join(entry->refused_changes, "; "));
      }
      if (entry != nullptr && !entry->lacks_rows && !is_retried(*entry)) continue;
      if (options_.load_only && !stores.insert(queue_.store_of(scenario)).second) continue;
      if (queued_.emplace(scenario.name, scenario.system->name, scenario.instance).second)
        queue_.add(scenario);
    }
  }

  void check_systems() {
    std::set<const exec::System*> needed;
    for (const Scenario& scenario : queue_.pending()) needed.insert(scenario.system);
    if (needed.empty()) return;
    for (const exec::System& system : study_.systems) {
      if (study_.sampling) needed.insert(&system);  // A later round may call for it.
    }
    if (study_.reference && StudyDataset(study_, 0, {}).needs_reference())
      needed.insert(&*study_.reference);
    io::Strings problems;
    for (const exec::System* system : needed) {
      secrets_.merge(exec::read_secrets(*system));
      const exec::Availability found = exec::check_system(*system);
      versions_[system->name] = found.version;
      if (found.is_usable) continue;
      problems.push_back(fmt::format("{} is not usable: {}", system->name,
                                     exec::with_install_hint(found.problem, *system)));
    }
    if (!problems.empty()) io::refuse("{}", io::join(problems, "\n"));
  }

  void warn_of_changed_presets() const {
    std::map<const exec::System*, io::Strings> in_use;
    const auto add = [&](const exec::System* system, const std::string& checksum) {
      if (!io::contains(in_use[system], checksum)) in_use[system].push_back(checksum);
    };
    for (const Scenario& scenario : plan_.scenarios) {
      const Ledger::Entry* entry = entry_of(ledger_, scenario);
      if (entry == nullptr || is_retried(*entry)) continue;
      for (const std::string& checksum : entry->definitions) add(scenario.system, checksum);
    }
    std::map<std::string, Settings> definitions = ledger_.definitions();
    for (const exec::System& system : study_.systems) {
      if (!versions_.contains(system.name)) continue;
      const Settings now = definition_of(system, versions_.at(system.name));
      definitions[checksum_of(now)] = now;
      add(&system, checksum_of(now));
      const std::string mix = describe_mix(system, in_use[&system], definitions);
      if (!mix.empty()) io::warn("from now on {}", mix);
    }
  }

  void load_stores() {
    planned_ = queue_.pending().size();
    if (planned_ > 0) hand_out(io::counted(planned_, "store") + " to load");
    if (failed_loads_ > 0)
      io::warn("{} failed; a run of the study tries again", io::counted(failed_loads_, "load"));
    io::print(fmt::format("{}: {} ready\n", study_.store.string(), io::counted(loaded_, "store")));
  }

  void run_pending() {
    io::make_folder(options_.folder / journal_folder);
    planned_ = plan_.scenarios.size();
    finished_ = planned_ - queue_.pending().size();
    if (queue_.pending().empty()) return io::note("every scenario was already finished");
    if (study_.store.empty()) discard_unfinished(options_.folder);
    mark_as_running(options_.folder, {absolute(study_.file), study_.text});
    io::sync_folder(options_.folder);
    read_records_to_extend();
    hand_out(fmt::format("{} to run, {} finished before",
                         counted_work(study_, queue_.pending().size()), finished_));
  }

  void read_records_to_extend() {
    if (std::ranges::none_of(finished_entries(), &Ledger::Entry::lacks_rows) && !study_.sampling)
      return;
    read_records(options_.folder, [&](const Record& record) {
      const Ledger::Entry* entry = ledger_.find(record.scenario, record.system, record.instance);
      if (entry != nullptr && entry->lacks_rows && entry->attempt == record.attempt &&
          !is_retried(*entry))
        to_extend_[{record.scenario, record.system, record.instance}] = record;
    });
  }

  void hand_out(const std::string& what) {
    const auto take_earlier = [&](const Scenario& scenario) -> std::optional<Record> {
      auto found = to_extend_.extract({scenario.name, scenario.system->name, scenario.instance});
      if (!found) return std::nullopt;
      return std::move(found.mapped());
    };
    jobs::hand_out(
        scheduler_,
        {study_, options_, plan_, queue_, ledger_, secrets_, versions_, [&] { start_next_round(); },
         take_earlier,
         [&](const Record& record, const std::string& outcome) { collect(record, outcome); }},
        what);
  }

  // A setting goes on as soon as its own round is whole, so no rank waits for the others'.
  void start_next_round() {
    if (!has_news_ || !study_.sampling) return;
    replan();
    planned_ = plan_.scenarios.size();
    if (!queue_.pending().empty())
      io::note("Cochran's formula asks for {} more", counted_work(study_, queue_.pending().size()));
  }

  void collect(const Record& record, const std::string& outcome) {
    io::note("[{}/{}] {}", ++finished_, planned_, outcome);
    if (!record.log.empty()) io::note("  its output: {}", (options_.folder / record.log).string());
    if (options_.load_only) {
      if (!record.rows.empty()) ++(record.has_failure() ? failed_loads_ : loaded_);
      return;
    }
    ledger_.add(record);
    has_news_ = true;
  }

  [[nodiscard]] std::vector<const Ledger::Entry*> finished_entries() const {
    std::vector<const Ledger::Entry*> finished;
    for (const Scenario& scenario : plan_.scenarios) {
      if (const auto* entry = entry_of(ledger_, scenario)) finished.push_back(entry);
    }
    return finished;
  }

  // Unfinished instances are worth keeping only where the next command carries them on.
  void write_results(bool keeps_unfinished) {
    const io::Path& folder = options_.folder;
    plan_ = plan_study(study_, ledger_);
    const io::Table table =
        gather(study_, plan_, ledger_, folder,
               keeps_unfinished ? read_unfinished(folder) : std::vector<Record>());
    if (table.rows() > 0) {
      io::write_hdf5(table, folder / results_name);
      io::sync_folder(folder);
      note_disagreements(table, folder);
    }
    mark_as_gathered(folder);
    if (!keeps_unfinished) discard_unfinished(folder);
  }

  void report() const {
    if (const auto failed =
            std::ranges::count_if(finished_entries(), &Ledger::Entry::has_failure)) {
      io::warn("{} had failures, which count as results; --retry-failed runs them again",
               counted_work(study_, failed));
    }
    const std::string results = options_.folder / results_name;
    io::note("to rank the systems: {}", io::shell_command({"triplemill", "analyze", results}));
    io::print(fmt::format("{}: {}\n", results,
                          io::counted(plan_.scenarios.size() / study_.instances, "scenario")));
  }

  Scheduler& scheduler_;
  const StudyOptions& options_;
  const Study& study_;
  const OwnData& own_data_;
  Ledger ledger_;
  Plan plan_;
  /// Whether a scenario has finished since the plan was made.
  bool has_news_ = false;
  ScenarioQueue queue_;
  std::set<InstanceKey> queued_;
  /// The records of the instances that get more runs or queries.
  std::map<InstanceKey, Record> to_extend_;
  std::size_t planned_ = 0;
  std::size_t finished_ = 0;
  /// These two count only where the command does nothing but load.
  std::size_t loaded_ = 0;
  std::size_t failed_loads_ = 0;
  exec::Secrets secrets_;
  /// By the system's name.
  std::map<std::string, std::string> versions_;
};

bool has_journals(const StudyOptions& options) {
  return !options.folder.empty() && exists(options.folder / journal_folder);
}

Study read_study(const StudyOptions& options) {
  return parse_study(io::read_text(options.study) + options.appendix, options.study);
}

}  // namespace

StudyProgress study_progress(Scheduler& scheduler, const StudyOptions& options,
                             bool checks_systems) {
  Study study = read_study(options);
  const OwnData own_data(scheduler, study, has_journals(options));
  StudyRun run(scheduler, options, study, own_data);
  StudyProgress progress = run.progress();
  if (checks_systems) progress.unusable_systems = run.unusable_systems();
  return progress;
}

void run_study(Scheduler& scheduler, const StudyOptions& options) {
  Study study = read_study(options);
  const OwnData own_data(scheduler, study, !options.dry_run || has_journals(options));
  StudyRun run(scheduler, options, study, own_data);
  if (options.dry_run) return run.describe();
  if (options.folder.empty()) io::refuse("name the results' folder with -o");
  io::stop_on_signals();
  run.run();
}

}  // namespace triplemill::jobs
