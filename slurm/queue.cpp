#include "slurm/queue.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <fstream>
#include <set>

#include "slurm/script.hpp"

namespace triplemill::slurm {
namespace {

bool is_in_path(std::string_view program) {
  const char* path = std::getenv("PATH");
  return std::ranges::any_of(io::split(path == nullptr ? "" : path, ':'), [&](auto folder) {
    return access((io::Path(folder) / program).c_str(), X_OK) == 0;
  });
}

// Nothing if the program fails. It shares our standard error.
std::optional<std::string> output_of(io::Strings command) {
  std::vector<char*> arguments(command.size() + 1);
  std::ranges::transform(command, arguments.begin(), [](std::string& word) { return word.data(); });
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) io::fail_with_errno("start", command[0]);
  const io::Descriptor reading(ends[0]);
  pid_t child = 0;
  {
    const io::Descriptor writing(ends[1]);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, writing.get(), STDOUT_FILENO);
    const int error =
        posix_spawnp(&child, arguments[0], &files, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&files);
    errno = error;
    if (error != 0) io::fail_with_errno("start", command[0]);
  }
  std::string output;
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(reading.get(), buffer.data(), buffer.size())) > 0;) {
    output.append(buffer.data(), count);
  }
  int status = 0;
  if (waitpid(child, &status, 0) != child || status != 0) return std::nullopt;
  return output;
}

std::vector<JobState> listed_jobs(const io::Path& folder) {
  std::vector<JobState> jobs;
  std::ifstream list(folder / job_list_name);
  for (JobState job; list >> job.name >> job.id;) jobs.push_back(job);
  return jobs;
}

struct Task {
  std::string state;
  std::string detail;
  std::uint64_t requeues = 0;
  io::Path log;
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

// Asked for by name, because an id that Slurm has forgotten is an error. The user's SQUEUE_
// variables are filters, which would hide jobs.
std::string ask_queue(const std::vector<JobState>& jobs) {
  if (jobs.empty() || !is_in_path("squeue")) return "";
  io::Strings names;
  for (const JobState& job : jobs) names.push_back(std::string(job_prefix) + job.name);
  const auto output = output_of({"bash", "-c", R"(unset "${!SQUEUE_@}"; exec "$@")", "-", "squeue",
                                 "--noheader", "--all", "--array", "--states=all",
                                 "--name=" + io::join(names, ","), "--format=%F|%i|%T|%R"});
  if (!output) io::fail("squeue failed, so the state of the jobs is not known; try again later");
  return *output;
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
  if (!output_of({"bash", script})) io::fail("nothing was submitted; see above for why");
  return listed_jobs(folder);
}

std::vector<JobState> job_states(const io::Path& folder) {
  std::vector<JobState> jobs = listed_jobs(folder);
  const std::string queue = ask_queue(jobs);
  for (JobState& job : jobs) {
    Tasks tasks = tasks_in_logs(folder, job);
    for (const std::string_view line : io::split(queue, '\n')) {
      const auto fields = io::split(line, '|');
      if (fields.size() < 4 || fields[0] != job.id) continue;
      Task& task = tasks[std::string(fields[1])];
      if (task.state != "stopped" || fields[2] != "FAILED") task.state = io::lower_case(fields[2]);
      // To Slurm, a stopped job is one that is held by SIGSTOP and keeps its nodes.
      if (fields[2] == "STOPPED") task.state = "suspended";
      if (is_active_state(task.state)) task.detail = fields[3];
    }
    if (tasks.empty()) job.tasks["never started"] = 1;
    for (const auto& [id, task] : tasks) {
      ++job.tasks[task.state];
      job.requeues = std::max(job.requeues, task.requeues);
      if (job.detail.empty()) job.detail = task.detail;
      if (job.log.empty() || task.state == "failed") job.log = task.log;
    }
  }
  return jobs;
}

void become(const io::Path& script) {
  execlp("bash", "bash", script.c_str(), nullptr);
  io::fail_with_errno("run", script);
}

}  // namespace triplemill::slurm
