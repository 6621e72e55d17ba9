#include "program/launcher.hpp"

#include <climits>

#include "cli/values.hpp"
#include "core/text.hpp"
#include "system/ancestors.hpp"

namespace reckon {
namespace {

bool is_set(const char* name) { return !environment(name).empty(); }

// Its variables are inherited, but its place in the job is taken, and MPI_Init would end the job.
bool has_mpi_program_above(const std::string& variable) {
  for (const Ancestor& ancestor : ancestors()) {
    if (ancestor.first_value_of(variable) != environment(variable.c_str())) break;  // the launcher
    if (ancestor.has_loaded("libmpi")) return true;
  }
  return false;
}

}  // namespace

std::optional<Launcher> find_launcher() {
  if (environment("RECKON_MPI") == "off") return std::nullopt;
  // Open MPI's, MPICH's and Slurm's launchers each say so in their own way. The first to speak is
  // the nearest: mpirun may run inside a step of Slurm's.
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const std::optional<double> processes = to_number(environment(variable));
    if (!processes) continue;
    if (*processes < 2 || *processes > INT_MAX || has_mpi_program_above(variable)) break;
    LaunchProtocol protocol = LaunchProtocol::none;
    if (is_set("PMI_SIZE") || is_set("PMI_RANK") || is_set("PMI_FD"))
      protocol = LaunchProtocol::pmi;
    if (is_set("PMIX_RANK") || is_set("OMPI_COMM_WORLD_SIZE")) protocol = LaunchProtocol::pmix;
    return Launcher{static_cast<int>(*processes), protocol, variable};
  }
  return std::nullopt;
}

}  // namespace reckon
