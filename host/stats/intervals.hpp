#pragma once

#include "cabsim/results.hpp"

namespace cabsim {

/// Gives the curves and the metrics the columns `ci_low` and `ci_high`, if they lack them.
void add_intervals(Results& results);

}  // namespace cabsim
