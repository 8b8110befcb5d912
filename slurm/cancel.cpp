#include "slurm/cancel.hpp"

#include <chrono>
#include <thread>

#include "io/base/log.hpp"
#include "slurm/command.hpp"
#include "slurm/script.hpp"

namespace triplemill::slurm {
namespace {

// Slurm's KillWait is 30 s by default, and a node's epilog follows that.
constexpr double longest_ending_s = 120;

bool is_running(const JobState& job) { return job.tasks.contains("running"); }

// A job may end by itself at any moment, so only the queue tells whether a failure matters.
std::string scancel(const JobState& job, io::Strings options) {
  options.insert(options.begin(), "scancel");
  options.push_back(job.id);
  const Reply reply = call_on(job.cluster, options, Errors::kept);
  return reply.is_ok ? "" : reply.text;
}

// Asks ever more seldom, since all users share the controller. Returns the jobs that are left.
template <class Predicate>
std::vector<JobState> wait_while_any(const io::Path& folder, double seconds, Predicate predicate) {
  using Seconds = std::chrono::duration<double>;
  const auto deadline = std::chrono::steady_clock::now() + Seconds(seconds);
  for (Seconds pause(0.25);; pause = std::min(1.5 * pause, Seconds(3))) {
    std::vector<JobState> jobs = active_jobs(folder);
    if (std::ranges::none_of(jobs, predicate) || std::chrono::steady_clock::now() > deadline)
      return jobs;
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace

std::vector<JobState> cancel_jobs(const io::Path& folder, double grace_s) {
  if (!is_in_path("scancel") || !is_in_path("squeue"))
    io::fail("scancel and squeue are not both in PATH; run this where the jobs were submitted");
  std::vector<JobState> jobs = active_jobs(folder);
  if (jobs.empty()) return jobs;
  // From the last, so that the end of one starts no other.
  for (auto job = jobs.rbegin(); job != jobs.rend(); ++job) {
    io::write_bytes(folder / (std::string(cancel_mark) + job->id), "");
    // The analysis has nothing to save.
    if (grace_s == 0 || !is_running(*job) || job->name == "analyze") {
      scancel(*job, {});
      continue;
    }
    if (job->tasks.contains("pending")) scancel(*job, {"--state=PENDING"});
    io::note("asking {} to save its work and stop", job->name);
    scancel(*job, {"--batch", "--signal=USR1"});
  }
  std::string complaints;
  for (const JobState& job : wait_while_any(folder, grace_s, is_running))
    complaints += scancel(job, {});
  const std::vector<JobState> left = wait_while_any(
      folder, complaints.empty() ? longest_ending_s : 5, [](const JobState&) { return true; });
  if (!left.empty()) {
    io::fail("{}job {} is still {}; look again with `triplemill slurm status`, or try `{}`",
             complaints, left[0].id, left[0].state(), scancel_command(left));
  }
  return jobs;
}

}  // namespace triplemill::slurm
