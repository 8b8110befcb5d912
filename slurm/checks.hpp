// What can be known on the login node of whether a job will run.
#pragma once

#include <string>
#include <vector>

#include "slurm/script.hpp"

namespace triplemill::slurm {

struct Finding {
  /// Says what is wrong, and what to do.
  std::string text;
  /// False if the nodes may well differ from this machine in that.
  bool is_certain = true;
};

/// True if the job has lines or modules that may bring programs which this shell lacks.
bool changes_environment(const Resources& resources);

/// Looks at the job's setup lines, its modules and its mpirun. It runs none of the setup lines.
std::vector<Finding> check_environment(const Job& job, const Places& places);

/// Asks Slurm whether it has the job's MPI plugin.
std::vector<Finding> check_srun(const Job& job, const Places& places);

/// Asks sbatch whether the job could ever start. If sbatch refuses it, this fails with its words.
std::vector<Finding> check_resources(const Job& job, const Places& places);

}  // namespace triplemill::slurm
