#pragma once

#include "host/solver/cuts.hpp"
#include "host/solver/optimum.hpp"

namespace cabsim {

struct MeanOfRows {
  ConvexFunction loss;  ///< it is 0 at the origin
  /// The mean of the sizes of the rows' losses. Rounding in their mean is a share of that.
  std::function<double(const Eigen::VectorXd&)> size;
};

/// The optimum of any convex loss. The data only suggests the scales.
Optimum minimize_convex(const MeanOfRows& mean, const Dataset& data, const Domain& domain,
                        const OptimumRules& rules);

}  // namespace cabsim
