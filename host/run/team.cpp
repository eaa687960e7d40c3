#include "host/run/team.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "cabsim/error.hpp"
#include "host/system/library.hpp"

namespace cabsim {
namespace {

long launched_processes(bool is_shard) {
  const char* wanted = std::getenv("CABSIM_MPI");
  if (wanted != nullptr && std::string_view(wanted) == "0") return 1;
  const char* value = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (value == nullptr) value = std::getenv("PMI_SIZE");
  if (value == nullptr && !is_shard) value = std::getenv("SLURM_STEP_NUM_TASKS");
  return value != nullptr ? std::strtol(value, nullptr, 10) : 1;
}

/// Whether srun has started this task without the plug-in that the MPI library expects. A library
/// that is linked with Slurm's own may still start, so this is no error.
bool lacks_slurms_plugin(bool is_open_mpi) {
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  return is_set("SLURM_STEP_NUM_TASKS") && !is_set("OMPI_COMM_WORLD_SIZE") &&
         !is_set("PMIX_RANK") && (is_open_mpi || !is_set("PMI_RANK"));
}

constexpr const char* without_mpi = ". If this process is to run alone, add --no-mpi";

}  // namespace

std::unique_ptr<Team> join_team(bool is_shard,
                                const std::function<void(const std::string&)>& warn) {
  const long processes = launched_processes(is_shard);
  if (processes <= 1) return std::make_unique<Team>();

  // Open MPI's own modules need its symbols to be global.
  SharedLibrary module(own_library_folder() / "libcabsim_mpi.so", true);
  const auto entry = module.find<Team*()>("cabsim_join_mpi");
  if (entry == nullptr) {
    throw Error(
        "MPI", fmt::format("{} processes were launched, but {}", processes, module.trouble()),
        std::string("build cabsim where MPI is installed, or split the study with --shard") +
            without_mpi);
  }
  // A failure to start ends the process inside MPI, so the hint must come first.
  if (lacks_slurms_plugin(module.find<void()>("ompi_mpi_init") != nullptr)) {
    warn(fmt::format(
        "srun has started {} tasks without --mpi=pmix, so MPI will probably fail to start\n"
        "  fix: use srun --mpi=pmix, or mpirun{}",
        processes, without_mpi));
  }
  std::unique_ptr<Team> team(entry());
  if (team->size() != processes) {
    throw Error(
        "MPI",
        fmt::format("{} processes were launched, but MPI joined only {}", processes, team->size()),
        std::string("use srun --mpi=pmix, or the mpirun of the MPI that cabsim was built with") +
            without_mpi);
  }
  return team;
}

}  // namespace cabsim
