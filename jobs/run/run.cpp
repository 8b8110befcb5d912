#include "jobs/run/run.hpp"

#include <nlohmann/json.hpp>

#include <list>
#include <set>

#include "io/base/log.hpp"
#include "io/base/stop.hpp"
#include "io/dataset/journal.hpp"
#include "io/results/table_hdf5.hpp"
#include "io/text/display.hpp"
#include "io/text/text_file.hpp"
#include "jobs/records/version.hpp"
#include "jobs/run/gather.hpp"
#include "jobs/run/placement.hpp"
#include "jobs/run/scenario_worker.hpp"
#include "jobs/run/scratch_space.hpp"
#include "jobs/study/study_dataset.hpp"

namespace triplemill::jobs {
namespace {

std::string summary_of(const Record& record, const exec::Workload& workload) {
  std::map<std::string, std::size_t> failures;
  for (const exec::Measurement& row : record.rows) {
    if (row.is_ok()) continue;
    if (row.kind == io::RowKind::load) return "did not load: " + row.message;
    if (row.is_run()) ++failures[row.status];
  }
  std::string text = workload.summary(record.rows);
  for (const auto& [status, runs] : failures) text += fmt::format(", {} {}", runs, status);
  if (std::ranges::any_of(record.rows, &exec::Measurement::is_disturbed))
    text += ", disturbed by other work on the node";
  const auto last_failure =
      std::find_if(record.rows.rbegin(), record.rows.rend(), [](const exec::Measurement& row) {
        return !row.is_ok() && row.status != name_of(exec::Status::skipped);
      });
  return last_failure == record.rows.rend() ? text
                                            : fmt::format("{} ({})", text, last_failure->message);
}

class StudyRun {
 public:
  StudyRun(Scheduler& scheduler, const StudyOptions& options, const Study& study)
      : scheduler_(scheduler), options_(options), study_(study), ledger_(study) {
    check_datasets(study);
  }

  StudyProgress progress() {
    if (!options_.force && !options_.folder.empty()) ledger_.read(options_.folder);
    begin();
    return {plan_.scenarios.size() - pending_.size(), plan_.scenarios.size()};
  }

  void describe() {
    progress();
    io::print(describe_largest_dataset(study_) + describe_plan(study_, plan_, pending_.size()));
    try {
      check_systems();
      require_scratch_space(study_, pending_);
    } catch (const io::Error& error) {  // A login node need not have what the compute nodes have.
      io::warn("on this machine {}", error.what());
    }
  }

  void run() {
    const io::Descriptor lock = open_folder();
    begin();
    check_systems();
    require_scratch_space(study_, pending_);
    if (options_.force) discard_results(options_.folder);
    try {
      run_pending();
    } catch (const io::Error&) {
      write_results();
      throw;
    }
    write_results();
    report();
  }

 private:
  io::Descriptor open_folder() {
    const io::Path& folder = options_.folder;
    if (exists(folder) && !is_directory(folder)) {
      io::refuse("{} is a file; give -o a folder", folder.string());
    }
    io::make_folder(folder);
    io::Descriptor lock = io::lock_folder(folder);
    io::remove_partial_files(folder);
    if (options_.force) return lock;
    ledger_.read(folder);
    if (exists(folder / results_name) && !exists(folder / journal_folder)) {
      io::refuse(
          "{} has no journals to resume from; choose another folder, or replace it with --force",
          (folder / results_name).string());
    }
    return lock;
  }

  void begin() {
    replan();
    const std::size_t strays = ledger_.size() - finished_entries().size();
    if (strays == 0) return;
    io::warn("the journals hold {} that the study no longer has; they stay there, but not in {}",
             counted_work(study_, strays), results_name);
  }

  void replan() {
    plan_ = plan_study(study_, ledger_);
    has_news_ = false;
    for (const Scenario& scenario : plan_.scenarios) {
      if (handed_out_.contains({scenario.configuration, scenario.system, scenario.instance}))
        continue;
      const Ledger::Entry* entry = entry_of(ledger_, scenario);
      if (entry == nullptr || (options_.retry_failed && entry->has_failure)) {
        pending_.push_back(scenario);
      } else if (entry->fingerprint != study_.fingerprint(*scenario.system)) {
        io::refuse(
            "{} holds results for {} from before its definition, or the study's queries, ontology, "
            "reference, runs, warm-ups, time limit or cores, were changed; undo the change, choose "
            "another folder, or start afresh with --force",
            options_.folder.string(), scenario.system->name);
      }
    }
  }

  void check_systems() {
    std::set<const exec::System*> needed;
    for (const Scenario& scenario : pending_) needed.insert(scenario.system);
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
      problems.push_back(fmt::format("{} is not usable: {}", system->name, found.problem));
      if (!system->install_hint.empty())
        problems.back() += "\n  to get it: " + system->install_hint;
    }
    if (!problems.empty()) io::refuse("{}", io::join(problems, "\n"));
  }

  void run_pending() {
    io::make_folder(options_.folder / journal_folder);
    io::sync_folder(options_.folder);
    finished_ = plan_.scenarios.size() - pending_.size();
    if (pending_.empty()) return io::note("every scenario was already finished");
    placements_ = survey_placements(scheduler_);
    assign_cores(placements_, study_.affinity,
                 study_.sampling ? placements_.size() : pending_.size());
    started_.resize(placements_.size());
    io::note("{} to run, {} finished before; {}, with {} for a system",
             counted_work(study_, pending_.size()), finished_,
             io::counted(scheduler_.size(), "rank"),
             io::counted(placements_[0].cores.size(), "core"));
    const io::Json setup = {{"file", absolute(study_.file).string()},
                            {"text", study_.text},
                            {"folder", absolute(options_.folder).string()},
                            {"secrets", secrets_}};
    scheduler_.run(
        scenario_worker, setup,
        {.next = [&](int rank) { return next_task(rank); },
         .collect = [&](int rank,
                        const io::Json& result) { collect(rank, result.get<Record>()); }});
  }

  io::Json next_task(int rank) {
    const Placement& placement = placements_[rank];
    if (!placement.is_busy) return nullptr;
    if (pending_.empty() && has_news_ && study_.sampling) start_next_round();
    const auto next = std::ranges::find_if(pending_, [&](const Scenario& scenario) {
      return !endpoints_in_use_.contains(endpoint_of(*scenario.system));
    });
    if (next == pending_.end()) return nullptr;
    const Scenario scenario = std::move(*next);
    pending_.erase(next);
    handed_out_.emplace(scenario.configuration, scenario.system, scenario.instance);
    const exec::System& system = *scenario.system;
    if (system.is_external()) endpoints_in_use_.insert(endpoint_of(system));

    const Ledger::Entry* earlier = entry_of(ledger_, scenario);
    started_[rank] = exec::Clock::now();
    io::note("started {} on {}{}", system.name, scenario.name, instance_text(scenario.instance));
    return {{"configuration", scenario.configuration},
            {"record", Record{.system = system.name,
                              .scenario = scenario.name,
                              .fingerprint = study_.fingerprint(system),
                              .attempt = earlier == nullptr ? 1 : earlier->attempt + 1,
                              .parameters = study_.grid.at(scenario.configuration),
                              .system_version = versions_[system.name],
                              .triplemill_version = version(),
                              .host = placement.host,
                              .rank = rank,
                              .cores = placement.cores,
                              .scenarios_on_node = placement.busy_on_node,
                              .instance = scenario.instance}}};
  }

  [[nodiscard]] std::string instance_text(std::int64_t instance) const {
    return study_.instances > 1 ? fmt::format(" (instance {})", instance) : "";
  }

  // A setting goes on as soon as its own round is whole, so no rank waits for the others'.
  void start_next_round() {
    replan();
    if (!pending_.empty())
      io::note("Cochran's formula asks for {} more", counted_work(study_, pending_.size()));
  }

  // A server that someone else runs is given one scenario at a time.
  static std::string endpoint_of(const exec::System& system) {
    if (!system.is_external()) return "";
    return system.query.step.url.names().empty() ? system.query.step.url.expand({}) : system.name;
  }

  void collect(int rank, const Record& record) {
    endpoints_in_use_.erase(endpoint_of(*io::find_named(study_.systems, record.system)));
    io::note("[{}/{}] {} on {}{} took {}: {}", ++finished_, plan_.scenarios.size(), record.system,
             record.scenario, instance_text(record.instance),
             io::duration(exec::ms_since(started_[rank])), summary_of(record, *study_.workload));
    if (!record.log.empty()) io::note("  its output: {}", (options_.folder / record.log).string());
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

  void write_results() {
    plan_ = plan_study(study_, ledger_);
    if (finished_entries().empty()) return;
    io::write_hdf5(gather(study_, plan_, ledger_, options_.folder), options_.folder / results_name);
    io::sync_folder(options_.folder);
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
  Ledger ledger_;
  Plan plan_;
  /// Whether a scenario has finished since the plan was made.
  bool has_news_ = false;
  std::list<Scenario> pending_;
  std::set<std::tuple<std::uint64_t, const exec::System*, std::int64_t>> handed_out_;
  std::size_t finished_ = 0;
  exec::Secrets secrets_;
  /// By the system's name.
  std::map<std::string, std::string> versions_;
  std::set<std::string> endpoints_in_use_;
  /// By rank.
  std::vector<Placement> placements_;
  std::vector<exec::Clock::time_point> started_;
};

Study read_study(const StudyOptions& options) {
  return parse_study(io::read_text(options.study) + options.appendix, options.study);
}

}  // namespace

StudyProgress study_progress(Scheduler& scheduler, const StudyOptions& options) {
  const Study study = read_study(options);
  return StudyRun(scheduler, options, study).progress();
}

void run_study(Scheduler& scheduler, const StudyOptions& options) {
  const Study study = read_study(options);
  StudyRun run(scheduler, options, study);
  if (options.dry_run) return run.describe();
  if (options.folder.empty()) io::refuse("name the results' folder with -o");
  io::stop_on_signals();
  run.run();
}

}  // namespace triplemill::jobs
