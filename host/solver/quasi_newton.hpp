#pragma once

#include "host/solver/cuts.hpp"

namespace cabsim {

/// Beyond this norm, a loss is taken to fall without end.
inline constexpr double endless_norm = 1e15;

/// BFGS with a weak Wolfe line search, which also converges at kinks (Lewis and Overton 2013). It
/// stops when it gains no more. `first_step` is a guess at a good step's length, in white steps.
Cut descend_from(Cut start, PenalizedLoss& loss, const Whitening& whitening, double first_step,
                 Eigen::Index most_turns);

}  // namespace cabsim
