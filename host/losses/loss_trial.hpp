#pragma once

#include "host/cell/advice.hpp"

namespace cabsim {

/// Samples a formula loss at pairs of points that the cell's learner may play. Warns if it is not
/// finite, is not convex, or breaks a constant that the study states.
void try_formula_loss(const Cell& cell, Advice& advice);

}  // namespace cabsim
