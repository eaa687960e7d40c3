#pragma once

#include "host/plan/plan.hpp"
#include "host/study/node.hpp"

namespace cabsim {

/// A hash of all that decides the results: the resolved settings and the data's values. Comments,
/// spelling and paths do not enter, and nor does anything that a math library rounds, so that a
/// run can move between machines.
std::string fingerprint_of(const Plan& plan, const Node& comparators);

/// Sets each `Cell::key`. The number of seeds, the learner's name and the other cells do not enter
/// it.
void give_cells_keys(Plan& plan, const Node& comparators);

}  // namespace cabsim
