// The text of batch scripts, and of the script that submits them as a chain.
#pragma once

#include <string>
#include <vector>

#include "slurm/resources.hpp"

namespace triplemill::slurm {

inline constexpr std::string_view submit_script_name = "submit.sh";
/// The submitting script writes a line "NAME ID" for each job to this file, or "NAME ID CLUSTER".
inline constexpr std::string_view job_list_name = "jobs.txt";
inline constexpr std::string_view job_prefix = "triplemill-";
/// A batch script logs this each time it starts, followed by the number of that start.
inline constexpr std::string_view first_words = ": this is the job's start ";
/// Followed by the exit status, this is the last line that a batch script logs.
inline constexpr std::string_view last_words = "the job ends with status ";
/// A batch script logs this where it gives up, because another start would get no further.
inline constexpr std::string_view stalled_words =
    "the job saved nothing between its last two stops";
/// Followed by a job's id, the name of a file that keeps the job from requeueing itself.
inline constexpr std::string_view cancel_mark = ".cancelled-";
/// Names a file to which rank 0 writes the command's exit status.
inline constexpr const char* status_variable = "TRIPLEMILL_STATUS_FILE";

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

  /// A system gets its cores from its rank, so there the launcher has a say even for one rank.
  [[nodiscard]] bool is_launched() const { return runs_systems || !resources.is_one_process(); }
};

struct Places {
  io::Path program;
  /// Where relative paths among the arguments start.
  io::Path working_folder;
  /// Of the scripts and the logs.
  io::Path folder;
  std::string mpi_name;
  /// The --mpi of srun that fits the program. Empty for the cluster's default.
  std::string srun_plugin = "pmix";
  /// Otherwise mpirun is Hydra, which takes other options.
  bool has_open_mpi = true;
};

std::string batch_script(const Job& job, const Places& places);

/// Hands sbatch the job's directives as the submitting script would, with the options that the
/// script is given as its arguments.
std::string trial_script(const Job& job, const Places& places);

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
