#pragma once

#include "host/cell/cell.hpp"
#include "host/solver/optimum.hpp"

namespace cabsim {

/// The best fixed point of a formula loss on its data.
Optimum formula_optimum(const Cell& cell);

}  // namespace cabsim
