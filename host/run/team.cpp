#include "host/run/team.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>

#include "cabsim/error.hpp"

namespace cabsim {
namespace {

long launched_processes() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) return std::strtol(value, nullptr, 10);
  }
  return 1;
}

}  // namespace

std::unique_ptr<Team> join_team() {
  const long processes = launched_processes();
  if (processes <= 1) return std::make_unique<Team>();

  Dl_info library{};
  dladdr(reinterpret_cast<void*>(&launched_processes), &library);
  const auto path = std::filesystem::path(library.dli_fname).replace_filename("libcabsim_mpi.so");
  // Open MPI's own modules need its symbols to be global.
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = module != nullptr ? dlsym(module, "cabsim_join_mpi") : nullptr;
  if (entry == nullptr) {
    throw Error("MPI", fmt::format("{} processes were launched, but {}", processes, dlerror()),
                "build cabsim where MPI is installed, or split the study with --shard");
  }
  std::unique_ptr<Team> team(reinterpret_cast<Team* (*)()>(entry)());
  if (team->size() != processes) {
    throw Error(
        "MPI",
        fmt::format("{} processes were launched, but MPI joined only {}", processes, team->size()),
        "use srun --mpi=pmix, or the mpirun of the MPI that cabsim was built with");
  }
  return team;
}

}  // namespace cabsim
