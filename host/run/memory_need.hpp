// Whether a plan fits in the machine's memory.
#pragma once

#include "host/plan/plan.hpp"

namespace cabsim {

/// What the cell's finished units take.
double ledger_bytes(const Plan& plan, const Cell& cell);

/// About how many bytes a run needs on the process that writes the results. A shard holds its
/// share of the ledger, and no results.
double memory_needed(const Plan& plan, std::uint64_t shards = 1);

/// Throws InputError, before anything large is allocated, if the machine has less.
void require_memory(const Plan& plan, std::uint64_t shards);

}  // namespace cabsim
