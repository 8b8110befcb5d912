// Handing scripts to Slurm, and asking what has become of the jobs.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "io/base/file.hpp"

namespace triplemill::slurm {

struct JobState {
  std::string name;
  std::string id;
  /// Empty unless it was submitted with --clusters.
  std::string cluster;
  /// Slurm's states in lower case, each with how many tasks of an array are in it.
  std::map<std::string, std::uint64_t> tasks;
  /// Why it waits, or where it runs.
  std::string detail;
  std::uint64_t requeues = 0;
  /// Of a task that failed, if any did. Empty before the job has started.
  io::Path log;
  /// True if it gave up because a whole start saved nothing.
  bool is_stalled = false;

  [[nodiscard]] bool is_active() const;
  /// "running", or for an array "2 completed, 6 running".
  [[nodiscard]] std::string state() const;
};

bool is_installed();

/// Runs the folder's submitting script. What sbatch has to say goes straight to standard error.
/// Returns the jobs' names and ids.
std::vector<JobState> submit(const io::Path& folder);

/// The jobs that were last submitted from the folder. Slurm soon forgets those that have ended, and
/// then their logs say how they did.
std::vector<JobState> job_states(const io::Path& folder);

/// Those of them that are queued or running.
std::vector<JobState> active_jobs(const io::Path& folder);

/// What a user types to end these jobs with Slurm's own command.
std::string scancel_command(const std::vector<JobState>& jobs);

/// Replaces this process with the script.
[[noreturn]] void become(const io::Path& script);

}  // namespace triplemill::slurm
