// What the launcher of this process has said of it in the environment.
#pragma once

#include <cstdint>
#include <optional>

namespace triplemill::jobs {

struct Launch {
  /// At least so many processes were started. Some launchers do not say.
  std::optional<std::int64_t> size = 1;
  std::int64_t rank = 0;
  /// False if srun offers its tasks no way to find each other.
  bool offers_mpi = true;
};

/// A process also inherits the variables of launchers further out, such as the srun that started
/// mpirun's daemon or an interactive shell. This goes by the innermost.
Launch read_launch();

/// True under the mpirun of Open MPI, MPICH or Intel MPI.
bool is_under_mpirun();

/// True if Open MPI's mpirun has put all ranks on one node.
bool is_open_mpi_on_one_node();

}  // namespace triplemill::jobs
