#pragma once

#include <Eigen/Core>

#include "host/solver/optimum.hpp"

namespace cabsim {

/// The point of the domain that is furthest against a gradient, whose error is up to `rounding`.
Optimum best_against(const Eigen::VectorXd& gradient, double rounding, const Domain& domain,
                     const Corrections& corrections);

/// The same for the mean of signed rows.
Optimum solve_linear(const Dataset& data, const Domain& domain, const OptimumRules& rules = {});

}  // namespace cabsim
