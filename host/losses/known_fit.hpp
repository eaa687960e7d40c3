#pragma once

#include "host/cell/cell.hpp"
#include "host/solver/optimum.hpp"

namespace cabsim {

/// The built-in solver's optimum, if the formula is a multiple of a built-in loss, however it is
/// spelled. Values decide that: first on some rows, and then on all, at and around the optimum.
/// That is enough, as a convex loss has no better point far away if it has none nearby.
std::optional<Optimum> optimum_of_known_fit(const Cell& cell, const formula::Bound& loss);

}  // namespace cabsim
