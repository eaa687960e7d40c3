// Kernels spend nothing on watching for a NaN. Once a run has ended in one, a seed is played again
// to find the round, and that round once more with code that names the line.
#pragma once

#include <functional>

#include "host/plan/plan.hpp"
#include "host/stats/outline.hpp"

namespace cabsim {

/// Fills in the `fault` of each cell with a formula, for its first finished seed that is not
/// finite. `go_on` is asked between slices. Returns false if it said no.
bool find_faults(const Plan& plan, const Ledger& ledger, const Backend& backend, Outline& outline,
                 const std::set<std::size_t>& skipped, const std::function<bool()>& go_on);

}  // namespace cabsim
