#include "jobs/ranks/launcher.hpp"

#include <cstdlib>

#include "io/base/strings.hpp"

namespace triplemill::jobs {
namespace {

std::optional<std::int64_t> number_in(const char* variable) {
  const char* value = std::getenv(variable);
  return value == nullptr ? std::nullopt : io::parse_integer(value);
}

// Hydra is the mpirun of MPICH and of those derived from it.
bool is_under_hydra() {
  return number_in("MPI_LOCALNRANKS") && (number_in("PMI_SIZE") || number_in("PMI_ID"));
}

}  // namespace

Launch read_launch() {
  if (const auto size = number_in("OMPI_COMM_WORLD_SIZE"))
    return {size, number_in("OMPI_COMM_WORLD_RANK").value_or(0)};
  // With -pmi-port, Hydra tells only how many ranks this node has.
  if (const auto id = number_in("PMI_ID"); id && std::getenv("PMI_PORT") != nullptr) {
    const auto here = number_in("MPI_LOCALNRANKS");
    return {here > 1 ? here : std::nullopt, *id};
  }
  // A PMI_SIZE of 1 without Hydra may be left from an interactive job.
  if (const auto size = number_in("PMI_SIZE"); size > 1 || is_under_hydra())
    return {size, number_in("PMI_RANK").value_or(0)};
  const auto pmix_rank = number_in("PMIX_RANK");
  if (const auto tasks = number_in("SLURM_STEP_NUM_TASKS")) {
    return {tasks, number_in("SLURM_PROCID").value_or(0),
            pmix_rank.has_value() || number_in("PALS_RANKID").has_value()};
  }
  return pmix_rank ? Launch{std::nullopt, *pmix_rank} : Launch{};
}

bool is_under_mpirun() { return number_in("OMPI_COMM_WORLD_SIZE") || is_under_hydra(); }

bool is_open_mpi_on_one_node() {
  const auto size = number_in("OMPI_COMM_WORLD_SIZE");
  return size && size == number_in("OMPI_COMM_WORLD_LOCAL_SIZE");
}

}  // namespace triplemill::jobs
