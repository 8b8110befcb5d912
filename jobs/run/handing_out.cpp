#include "jobs/run/handing_out.hpp"

#include <nlohmann/json.hpp>

#include "io/base/log.hpp"
#include "io/text/display.hpp"
#include "jobs/records/version.hpp"
#include "jobs/run/progress_display.hpp"
#include "jobs/run/scenario_worker.hpp"
#include "jobs/study/settings.hpp"
#include "jobs/study/shared_shards.hpp"

namespace triplemill::jobs {
namespace {

std::string summary_of(const std::vector<exec::Measurement>& rows, const exec::Workload& workload) {
  std::map<std::string, std::size_t> failures;
  for (const exec::Measurement& row : rows) {
    if (row.is_ok()) continue;
    if (row.kind == io::RowKind::load) return "did not load: " + row.message;
    if (row.is_run()) ++failures[row.status];
  }
  std::string text = workload.summary(rows);
  for (const auto& [status, runs] : failures) text += fmt::format(", {} {}", runs, status);
  if (std::ranges::any_of(rows, &exec::Measurement::is_disturbed))
    text += ", disturbed by other work on the node";
  const auto last_failure =
      std::find_if(rows.rbegin(), rows.rend(), [](const exec::Measurement& row) {
        return !row.is_ok() && row.status != name_of(exec::Status::skipped);
      });
  return last_failure == rows.rend() ? text : fmt::format("{} ({})", text, last_failure->message);
}

std::string summary_of_load(const std::vector<exec::Measurement>& rows) {
  if (rows.empty()) return "it has no store to keep";
  const exec::Measurement& load = rows[0];
  if (!load.is_ok()) return "did not load: " + load.message;
  return load.message.empty() ? "loaded in " + io::duration(load.get("load_ms"))
                              : "its store was " + load.message;
}

void warn_of_unequal_nodes(const std::vector<Placement>& placements) {
  const Placement& first = placements[0];
  for (const Placement& other : placements) {
    // Nodes of one kind report slightly different amounts of memory.
    if (!other.is_busy || (other.cores.size() == first.cores.size() &&
                           std::abs(other.memory_bytes / first.memory_bytes - 1) < 0.1))
      continue;
    return io::warn(
        "a system gets {} and {} on {}, but {} and {} on {}, which distorts speed-ups; give "
        "'cores' and 'memory' values that all nodes have",
        io::counted(first.cores.size(), "core"), io::byte_size(first.memory_bytes), first.host,
        io::counted(other.cores.size(), "core"), io::byte_size(other.memory_bytes), other.host);
  }
}

class TaskMaker {
 public:
  explicit TaskMaker(const Handout& handout) : given_(handout) {}

  void place_ranks(Scheduler& scheduler, const std::string& what) {
    std::vector<Placement> placements = survey_placements(scheduler);
    const bool needs_all = study_.sampling || study_.nodes.most() > 1;
    divide_nodes(placements, study_, needs_all ? placements.size() : queue_.pending().size(),
                 queue_.concurrency_of(given_.plan.scenarios, placements));
    warn_of_other_cores(placements);
    if (study_.nodes.most() > 1) warn_of_unequal_nodes(placements);
    require_nodes(std::ranges::count_if(placements, &Placement::is_busy));
    io::note("{}; {}, with {} and {} of memory for a system{}", what,
             io::counted(scheduler.size(), "rank"), io::counted(placements[0].cores.size(), "core"),
             io::byte_size(placements[0].memory_bytes),
             study_.nodes.most() > 1 ? " on each of its nodes" : "");
    queue_.set_placements(std::move(placements));
  }

  void run(Scheduler& scheduler) {
    const io::Json setup = {{"file", absolute(study_.file).string()},
                            {"text", study_.text},
                            {"folder", absolute(given_.options.folder).string()},
                            {"secrets", given_.secrets},
                            {"versions", given_.versions},
                            {"id", io::random_hex(12)}};
    scheduler.run(scenario_worker, setup,
                  {.next = [&](int rank) { return next_task(rank); },
                   .collect = [&](int rank, const io::Json& result) { collect(rank, result); },
                   .tick =
                       [&] {
                         const std::size_t waiting = queue_.pending().size();
                         if (display_.is_due())
                           display_.tick(waiting > 0 ? counted_work(study_, waiting) : "");
                       },
                   .on_phase =
                       [&](int rank, const io::Phase& phase) {
                         display_.set_phase(rank, phase);
                         return queue_.set_making_data(rank, phase.name.ends_with(making_data));
                       }});
  }

 private:
  void warn_of_other_cores(const std::vector<Placement>& placements) const {
    std::set<exec::Cores> earlier;
    for (const Scenario& scenario : given_.plan.scenarios) {
      const Ledger::Entry* entry = entry_of(given_.ledger, scenario);
      if (entry != nullptr && !(given_.options.retry_failed && entry->has_failure))
        earlier.insert(*entry->cpus);
    }
    warn_of_unequal_cores(earlier, placements);
  }

  // In a study with [nodes], one rank of each node is busy.
  void require_nodes(std::size_t nodes) const {
    for (const Scenario& scenario : queue_.pending()) {
      if (nodes_taken(*scenario.system, scenario.nodes) <= nodes) continue;
      io::refuse(
          "{}: {} is to run on {} nodes, and the ranks are on {}; use `triplemill slurm submit`, "
          "start a rank on each node with mpirun, or lower 'counts'",
          study_.file.string(), scenario.system->name, scenario.nodes, nodes);
    }
  }

  io::Json next_task(int rank) {
    if (queue_.pending().empty()) given_.refill();
    std::optional<Assignment> assignment = queue_.take(rank);
    const bool is_help = !assignment;
    if (is_help) assignment = queue_.take_help(rank);
    if (!assignment) return nullptr;
    const Placement& placement = queue_.placement(rank);
    io::Json task = {{"host", placement.host},
                     {"configuration", assignment->scenario.configuration},
                     {"folder", assignment->folder},
                     {"spent_folders", assignment->spent_folders}};
    if (is_help) return task;

    const Record record = blank_record(rank, *assignment);
    task.update({{"record", record},
                 {"team", assignment->team},
                 {"memory_bytes", placement.memory_bytes},
                 {"is_last_on_store", assignment->is_last_on_store},
                 {"loads_only", given_.options.load_only}});
    if (assignment->team[0] != rank) return task;
    const std::optional<Record> earlier = given_.take_earlier(assignment->scenario);
    task["earlier"] = earlier ? io::Json(*earlier) : io::Json();
    io::note("started {}{}", title_of(record),
             record.hosts.size() > 1 ? ", on " + io::excerpt(io::join(record.hosts)) : "");
    display_.begin(rank, title_of(record));
    return task;
  }

  [[nodiscard]] Record blank_record(int rank, const Assignment& assignment) const {
    const Scenario& scenario = assignment.scenario;
    const exec::System& system = *scenario.system;
    const Placement& placement = queue_.placement(rank);
    const Ledger::Entry* earlier = entry_of(given_.ledger, scenario);
    const auto found = given_.versions.find(system.name);
    Record record{.system = system.name,
                  .scenario = scenario.name,
                  .fingerprint = fingerprint_of(study_, system),
                  .attempt = earlier == nullptr ? 1 : earlier->attempt + 1,
                  .parameters = study_.grid.at(scenario.configuration),
                  .system_version = found == given_.versions.end() ? "" : found->second,
                  .triplemill_version = version(),
                  .host = placement.host,
                  .rank = rank,
                  .cores = placement.cores,
                  .scenarios_on_node = placement.busy_on_node,
                  .instance = scenario.instance,
                  .clients = scenario.clients,
                  .nodes = scenario.nodes};
    for (const int member : assignment.team) record.hosts.push_back(queue_.placement(member).host);
    return record;
  }

  void collect(int rank, const io::Json& result) {
    queue_.finish(rank);
    if (result.empty()) return;
    const auto record = result.get<Record>();
    given_.collect(record,
                   fmt::format("{} took {}: {}", title_of(record), io::duration(display_.end(rank)),
                               given_.options.load_only
                                   ? summary_of_load(record.rows)
                                   : summary_of(wanted_rows(study_, record), *study_.workload)));
  }

  [[nodiscard]] std::string title_of(const Record& record) const {
    const bool is_numbered = study_.instances > 1 && !given_.options.load_only;
    return fmt::format("{} on {}{}", record.system, record.scenario,
                       is_numbered ? fmt::format(" (instance {})", record.instance) : "");
  }

  const Handout& given_;
  const Study& study_ = given_.study;
  ScenarioQueue& queue_ = given_.queue;
  ProgressDisplay display_;
};

}  // namespace

void hand_out(Scheduler& scheduler, const Handout& handout, const std::string& what) {
  TaskMaker tasks(handout);
  tasks.place_ranks(scheduler, what);
  tasks.run(scheduler);
}

}  // namespace triplemill::jobs
