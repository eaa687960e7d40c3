// What the machine lets this process use.
#pragma once

namespace cabsim {

/// The cores in the affinity mask, shared among a machine's unbound ranks, within the cgroup's
/// quota and what Slurm has granted. Only Linux has a mask and a quota: elsewhere all cores count.
int usable_cores(int ranks_on_machine = 1);

/// In bytes.
double physical_memory();

}  // namespace cabsim
