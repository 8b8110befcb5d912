// The text of batch scripts, and of the script that submits them as a chain.
#pragma once

#include <string>
#include <vector>

#include "slurm/resources.hpp"

namespace triplemill::slurm {

inline constexpr std::string_view submit_script_name = "submit.sh";
/// The submitting script writes a line "NAME ID" for each job to this file.
inline constexpr std::string_view job_list_name = "jobs.txt";
inline constexpr std::string_view job_prefix = "triplemill-";
/// A batch script logs this each time it starts, followed by the number of that start.
inline constexpr std::string_view first_words = ": this is the job's start ";
/// Followed by the exit status, this is the last line that a batch script logs.
inline constexpr std::string_view last_words = "the job ends with status ";

struct Job {
  /// Also that of its script, NAME.sh, and of its log, NAME-ID.log.
  std::string name;
  /// A sentence for the top of the script.
  std::string purpose;
  Resources resources;
  /// The arguments of each triplemill command. A task of an array adds its --share.
  std::vector<io::Strings> commands;
  /// Where the last command prints, in a job that cannot resume. Such a job is never requeued.
  io::Path result;
  bool runs_systems = false;
};

struct Places {
  io::Path program;
  /// Where relative paths among the arguments start.
  io::Path working_folder;
  /// Of the scripts and the logs.
  io::Path folder;
};

std::string batch_script(const Job& job, const Places& places);

/// Each job waits for the one before it to succeed. If sbatch refuses one, none stays queued.
std::string submit_script(const std::vector<Job>& jobs, const Places& places);

struct LocalStep {
  /// 0 for a process without a launcher.
  std::int64_t ranks;
  io::Strings command;
};

/// Runs the steps one after another with mpirun, where there is no Slurm.
std::string local_script(const std::vector<LocalStep>& steps, const Resources& resources,
                         const Places& places);

}  // namespace triplemill::slurm
