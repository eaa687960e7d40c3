// Judges whether a cell has the seeds that `relative_error` asks for.
#pragma once

#include "host/stats/outline.hpp"

namespace cabsim {

/// About how many seeds the cell needs. It is at most `cell.seeds` once the goal is met, or where
/// more cannot help.
double seeds_needed(const CellOutline& cell, const Ledger& ledger, const SeedGoal& goal);

/// For a cell that has had all its seeds. `number` is its number in the results.
void warn_if_imprecise(const CellOutline& cell, const Ledger& ledger, const SeedGoal& goal,
                       std::int64_t number, std::vector<Warning>& warnings);

}  // namespace cabsim
