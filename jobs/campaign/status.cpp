#include "jobs/campaign/status.hpp"

#include <nlohmann/json.hpp>

#include "io/base/log.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/records/record.hpp"
#include "jobs/records/timings.hpp"
#include "jobs/run/run.hpp"
#include "slurm/cancel.hpp"
#include "slurm/folder.hpp"
#include "slurm/queue.hpp"

namespace triplemill::jobs {
namespace {

struct Line {
  slurm::Goal goal;
  slurm::JobState job;
  std::uint64_t done = 0;
  /// Of those, the scenarios in which a system failed.
  std::uint64_t failed = 0;
};

void count_done(Scheduler& scheduler, const io::Path& results, Line& line) try {
  slurm::Goal& goal = line.goal;
  if (goal.unit == "shards") {
    for (const std::string& dataset : goal.paths) line.done += count_recorded_shards(dataset);
  } else if (goal.unit == "scenarios") {
    const StudyProgress progress = study_progress(scheduler, {goal.paths.at(0), results});
    line.done = progress.finished;
    line.failed = progress.failed;
    goal.planned = progress.planned;
  } else if (goal.unit == "measurements") {
    line.done = std::ranges::count_if(read_timings(results), [&](const Timing& timing) {
      return goal.nodes == 0 || timing.nodes == goal.nodes;
    });
  }
} catch (const io::Error& error) {
  io::warn("how far {} is cannot be told: {}", line.goal.name, error.what());
  line.goal.unit.clear();
}

io::Json or_null(bool is_known, const io::Json& value) { return is_known ? value : nullptr; }

std::string status_json(const std::vector<Line>& lines) {
  io::Json jobs = io::Json::array();
  for (const auto& [goal, job, done, failed] : lines) {
    const bool has_unit = !goal.unit.empty();
    jobs.push_back({{"name", goal.name},
                    {"id", or_null(!job.id.empty(), job.id)},
                    {"cluster", or_null(!job.cluster.empty(), job.cluster)},
                    {"state", job.state()},
                    {"stalled", job.is_stalled},
                    {"active", job.is_active()},
                    {"tasks", job.tasks},
                    {"detail", job.detail},
                    {"requeues", job.requeues},
                    {"unit", or_null(has_unit, goal.unit)},
                    {"done", or_null(has_unit, done)},
                    {"failed", or_null(goal.unit == "scenarios", failed)},
                    {"planned", or_null(has_unit, goal.planned)},
                    {"log", or_null(!job.log.empty(), job.log.string())}});
  }
  return io::pretty({{"jobs", jobs}});
}

std::string advice_on_stall(const slurm::Goal& goal) {
  std::string text = fmt::format(
      "{} saved nothing in a whole time limit, and would not in another; submit with a longer "
      "--time",
      goal.name);
  if (goal.name == "load") return text + " in [slurm.load]\n";
  if (goal.unit != "scenarios") return text + '\n';
  return text +
         ",\nor give the study a 'store', with which only a load or a single run has to fit\n";
}

std::string status_text(const std::vector<Line>& lines, const io::Path& folder) {
  io::TextTable table({"job", "id", "state", "requeues", "done", "where or why"}, "lrlrll");
  std::uint64_t all_failed = 0;
  for (const auto& [goal, job, done, failed] : lines) {
    std::string progress =
        fmt::format("{} of {} {}", io::grouped(done), io::grouped(goal.planned), goal.unit);
    if (failed > 0) progress += fmt::format(", {} with failures", io::grouped(failed));
    all_failed += failed;
    table.add({goal.name, job.id, job.state(), std::to_string(job.requeues),
               goal.unit.empty() ? "" : progress, job.detail});
  }
  std::string text = table.text();
  if (!lines.empty() && !lines[0].job.cluster.empty())
    text += fmt::format("\nthe jobs are on the cluster {}\n", lines[0].job.cluster);
  if (all_failed > 0) {
    text += fmt::format(
        "\n{} had failures, which count as results; submitting with --retry-failed runs them "
        "again\n",
        io::counted(all_failed, "scenario"));
    if (exists(folder / log_folder))
      text += fmt::format("what the systems printed: {}\n", (folder / log_folder).string());
  }
  const auto has_ended_badly = [](const Line& line) {
    return !line.job.id.empty() && !line.job.is_active() && line.job.state() != "completed";
  };
  if (const auto bad = std::ranges::find_if(lines, has_ended_badly); bad != lines.end()) {
    text +=
        '\n' + (bad->job.is_stalled
                    ? advice_on_stall(bad->goal)
                    : bad->goal.name + " did not finish; submitting again keeps what is done\n");
    if (!bad->job.log.empty()) text += fmt::format("its log: {}\n", bad->job.log.string());
  } else if (const Line* last = lines.empty() ? nullptr : &lines.back();
             last != nullptr && last->goal.name == "analyze" && last->job.state() == "completed") {
    text += fmt::format("\nthe analysis: {}\n", io::join(last->goal.paths));
  }
  return text;
}

}  // namespace

void print_status(Scheduler& scheduler, const io::Path& folder, bool as_json) {
  const io::Path scripts = slurm::find_campaign(folder);
  const std::vector<slurm::JobState> jobs = slurm::job_states(scripts);
  std::vector<Line> lines;
  for (const slurm::Goal& goal : slurm::read_goals(scripts)) {
    const slurm::JobState* job = io::find_named(jobs, goal.name);
    lines.push_back(
        {goal, job != nullptr ? *job : slurm::JobState{.tasks = {{"not submitted", 1}}}});
    count_done(scheduler, folder, lines.back());
  }
  io::print(as_json ? status_json(lines) : status_text(lines, folder));
}

void cancel_campaign(const io::Path& folder, double grace_s) {
  const std::vector<slurm::JobState> jobs =
      slurm::cancel_jobs(slurm::find_campaign(folder), grace_s);
  if (jobs.empty()) return io::note("no job for {} is in the queue", folder.string());
  io::TextTable table({"job", "id", "was"}, "lrl");
  for (const slurm::JobState& job : jobs) table.add({job.name, job.id, job.state()});
  io::print(table.text());
  io::note("they have left the queue; submitting again keeps what is done");
}

}  // namespace triplemill::jobs
