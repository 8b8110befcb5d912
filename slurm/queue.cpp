#include "slurm/queue.hpp"

#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
#include <set>
#include <sstream>

#include "slurm/command.hpp"
#include "slurm/script.hpp"

namespace triplemill::slurm {
namespace {

std::vector<JobState> listed_jobs(const io::Path& folder) {
  std::vector<JobState> jobs;
  std::ifstream list(folder / job_list_name);
  for (std::string line; std::getline(list, line);) {
    JobState job;
    std::istringstream(line) >> job.name >> job.id >> job.cluster;
    if (!job.id.empty()) jobs.push_back(job);
  }
  return jobs;
}

struct Task {
  std::string state;
  std::string detail;
  std::uint64_t requeues = 0;
  io::Path log;
  bool is_stalled = false;
};

// By "ID", or "ID_TASK" in an array.
using Tasks = std::map<std::string, Task>;

void read_log(const io::Path& log, Task& task) {
  task = {.state = "unknown", .log = log};
  std::ifstream stream(log);
  for (std::string line; std::getline(stream, line);) {
    if (line.starts_with(last_words)) {
      const std::string status = line.substr(last_words.size());
      task.state = status == "0" ? "completed" : status == "75" ? "stopped" : "failed";
    } else if (line.starts_with(stalled_words)) {
      task.is_stalled = true;
    } else if (const auto at = line.find(first_words); at != std::string::npos) {
      const auto start = io::parse_integer(io::split(line.substr(at + first_words.size()), ',')[0]);
      if (start) task = {"unknown", "", static_cast<std::uint64_t>(*start - 1), log};
    }
  }
}

Tasks tasks_in_logs(const io::Path& folder, const JobState& job) {
  Tasks tasks;
  const std::string stem = job.name + '-' + job.id;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().stem();
    if (entry.path().extension() == ".log" && (name == stem || name.starts_with(stem + '_'))) {
      read_log(entry.path(), tasks[name.substr(job.name.size() + 1)]);
    }
  }
  return tasks;
}

// Asked for by user, because an id that Slurm has forgotten is an error, and a job can be renamed.
std::string ask_queue(const io::Path& folder, const std::string& cluster) {
  if (!is_in_path("squeue")) return "";
  std::string users = std::to_string(getuid());
  struct stat list {};
  if (stat((folder / job_list_name).c_str(), &list) == 0 && list.st_uid != getuid() &&
      getpwuid(list.st_uid) != nullptr) {
    users += ',' + std::to_string(list.st_uid);
  }
  const Reply reply = call_on(cluster, {"squeue", "--noheader", "--all", "--array", "--states=all",
                                        "--user=" + users, "--format=%F|%i|%T|%R|%o"});
  if (!reply.is_ok)
    io::fail("squeue failed, so the state of the jobs is not known; try again later");
  return reply.text;
}

// Ids are used again after a while, so the job must also have the right script.
bool is_line_of(const JobState& job, const std::vector<std::string_view>& fields) {
  return fields.size() >= 4 && fields[0] == job.id &&
         (fields.size() == 4 || fields.back().ends_with(job.name + ".sh"));
}

bool is_active_state(std::string_view state) {
  static const std::set<std::string_view> ended{
      "boot_fail",     "cancelled", "completed",     "deadline",  "failed",
      "never started", "node_fail", "out_of_memory", "preempted", "revoked",
      "stopped",       "timeout",   "unknown"};
  return !ended.contains(state);
}

}  // namespace

bool JobState::is_active() const {
  return !id.empty() &&
         std::ranges::any_of(tasks, [](const auto& entry) { return is_active_state(entry.first); });
}

std::string JobState::state() const {
  if (tasks.size() == 1) return tasks.begin()->first;
  io::Strings parts;
  for (const auto& [state, count] : tasks) parts.push_back(fmt::format("{} {}", count, state));
  return io::join(parts);
}

bool is_installed() { return is_in_path("sbatch"); }

std::vector<JobState> submit(const io::Path& folder) {
  const io::Path script = folder / submit_script_name;
  if (!is_installed()) {
    io::fail("sbatch is not in PATH; where it is, run {}", io::shell_command({script}));
  }
  if (!call({"bash", script}).is_ok) io::fail("nothing was submitted; see above for why");
  return listed_jobs(folder);
}

std::vector<JobState> job_states(const io::Path& folder) {
  std::vector<JobState> jobs = listed_jobs(folder);
  std::map<std::string, std::string> queues;
  for (JobState& job : jobs) {
    if (!queues.contains(job.cluster)) queues[job.cluster] = ask_queue(folder, job.cluster);
    const bool was_cancelled = exists(folder / (std::string(cancel_mark) + job.id));
    Tasks tasks = tasks_in_logs(folder, job);
    for (const std::string_view line : io::split(queues[job.cluster], '\n')) {
      const auto fields = io::split(line, '|');
      if (!is_line_of(job, fields)) continue;
      Task& task = tasks[std::string(fields[1])];
      if (task.state != "stopped" || fields[2] != "FAILED") task.state = io::lower_case(fields[2]);
      // To Slurm, a stopped job is one that is held by SIGSTOP and keeps its nodes.
      if (fields[2] == "STOPPED") task.state = "suspended";
      if (is_active_state(task.state)) task.detail = fields[3];
    }
    if (tasks.empty()) job.tasks[was_cancelled ? "cancelled" : "never started"] = 1;
    for (const auto& [id, task] : tasks) {
      const bool has_no_other_end = task.state == "stopped" || task.state == "unknown";
      ++job.tasks[was_cancelled && has_no_other_end ? "cancelled" : task.state];
      job.is_stalled = job.is_stalled || task.is_stalled;
      job.requeues = std::max(job.requeues, task.requeues);
      if (job.detail.empty()) job.detail = task.detail;
      if (job.log.empty() || task.state == "failed") job.log = task.log;
    }
  }
  return jobs;
}

std::string scancel_command(const std::vector<JobState>& jobs) {
  io::Strings words{"scancel"};
  if (!jobs.empty() && !jobs[0].cluster.empty()) words.insert(words.end(), {"-M", jobs[0].cluster});
  for (const JobState& job : jobs) words.push_back(job.id);
  return io::shell_command(words);
}

std::vector<JobState> active_jobs(const io::Path& folder) {
  std::vector<JobState> jobs = job_states(folder);
  std::erase_if(jobs, [](const JobState& job) { return !job.is_active(); });
  return jobs;
}

void become(const io::Path& script) {
  execlp("bash", "bash", script.c_str(), nullptr);
  io::fail_with_errno("run", script);
}

}  // namespace triplemill::slurm
