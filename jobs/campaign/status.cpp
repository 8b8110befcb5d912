#include "jobs/campaign/status.hpp"

#include <nlohmann/json.hpp>

#include "io/base/log.hpp"
#include "io/text/display.hpp"
#include "jobs/dataset/dataset_folder.hpp"
#include "jobs/records/timings.hpp"
#include "jobs/run/run.hpp"
#include "slurm/folder.hpp"
#include "slurm/queue.hpp"

namespace triplemill::jobs {
namespace {

struct Line {
  slurm::Goal goal;
  slurm::JobState job;
  std::uint64_t done = 0;
};

void count_done(Scheduler& scheduler, const io::Path& results, Line& line) try {
  slurm::Goal& goal = line.goal;
  if (goal.unit == "shards") {
    for (const std::string& dataset : goal.paths) line.done += count_recorded_shards(dataset);
  } else if (goal.unit == "scenarios") {
    const StudyProgress progress = study_progress(scheduler, {goal.paths.at(0), results});
    line.done = progress.finished;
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
  for (const auto& [goal, job, done] : lines) {
    const bool has_unit = !goal.unit.empty();
    jobs.push_back({{"name", goal.name},
                    {"id", or_null(!job.id.empty(), job.id)},
                    {"state", job.state()},
                    {"active", job.is_active()},
                    {"tasks", job.tasks},
                    {"detail", job.detail},
                    {"requeues", job.requeues},
                    {"unit", or_null(has_unit, goal.unit)},
                    {"done", or_null(has_unit, done)},
                    {"planned", or_null(has_unit, goal.planned)},
                    {"log", or_null(!job.log.empty(), job.log.string())}});
  }
  return io::pretty({{"jobs", jobs}});
}

std::string status_text(const std::vector<Line>& lines) {
  io::TextTable table({"job", "id", "state", "requeues", "done", "where or why"}, "lrlrll");
  for (const auto& [goal, job, done] : lines) {
    const std::string progress =
        fmt::format("{} of {} {}", io::grouped(done), io::grouped(goal.planned), goal.unit);
    table.add({goal.name, job.id, job.state(), std::to_string(job.requeues),
               goal.unit.empty() ? "" : progress, job.detail});
  }
  std::string text = table.text();
  const auto has_ended_badly = [](const Line& line) {
    return !line.job.id.empty() && !line.job.is_active() && line.job.state() != "completed";
  };
  if (const auto bad = std::ranges::find_if(lines, has_ended_badly); bad != lines.end()) {
    text +=
        fmt::format("\n{} did not finish; submitting again keeps what is done\n", bad->goal.name);
    if (!bad->job.log.empty()) text += fmt::format("its log: {}\n", bad->job.log.string());
  } else if (const Line* last = lines.empty() ? nullptr : &lines.back();
             last != nullptr && last->goal.name == "analyze" && last->job.state() == "completed") {
    text += fmt::format("\nthe analysis: {}\n", io::join(last->goal.paths));
  }
  return text;
}

}  // namespace

void print_status(Scheduler& scheduler, const io::Path& folder, bool as_json) {
  io::Path scripts = slurm::folder_for_results(folder);
  if (!slurm::holds_campaign(scripts)) scripts = slurm::folder_for_dataset(folder);
  if (!slurm::holds_campaign(scripts)) {
    io::refuse("no jobs were submitted for {}; name the folder that was given with -o",
               folder.string());
  }
  const std::vector<slurm::JobState> jobs = slurm::job_states(scripts);
  std::vector<Line> lines;
  for (const slurm::Goal& goal : slurm::read_goals(scripts)) {
    const slurm::JobState* job = io::find_named(jobs, goal.name);
    lines.push_back(
        {goal, job != nullptr ? *job : slurm::JobState{.tasks = {{"not submitted", 1}}}});
    count_done(scheduler, folder, lines.back());
  }
  io::print(as_json ? status_json(lines) : status_text(lines));
}

}  // namespace triplemill::jobs
