#pragma once

#include "host/solver/cuts.hpp"
#include "host/solver/optimum.hpp"

namespace cabsim {

/// The optimum of any convex loss that is 0 at the origin. The data only suggests the scales.
Optimum minimize_convex(const ConvexFunction& loss, const Dataset& data, const Domain& domain,
                        const OptimumRules& rules);

}  // namespace cabsim
