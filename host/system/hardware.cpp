#include "host/system/hardware.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

namespace cabsim {

int usable_cores(int ranks_on_machine) {
  const auto online = static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
  int cores = online;
#ifdef __linux__
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) == 0) cores = CPU_COUNT(&mask);
#endif
  if (cores == online) cores /= ranks_on_machine;
  double quota = 0;
  double period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0) {
    cores = std::min(cores, static_cast<int>(std::ceil(quota / period / ranks_on_machine)));
  }
  // Slurm need not bind a task to the cores that it was granted.
  for (const auto& [name, sharers] :
       {std::pair{"SLURM_CPUS_PER_TASK", 1}, {"SLURM_CPUS_ON_NODE", ranks_on_machine}}) {
    const char* value = std::getenv(name);
    const long granted = value != nullptr ? std::strtol(value, nullptr, 10) : 0;
    if (granted > 0) cores = static_cast<int>(std::min<long>(cores, granted / sharers));
  }
  return std::max(cores, 1);
}

double physical_memory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

}  // namespace cabsim
