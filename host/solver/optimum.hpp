#pragma once

#include <map>

#include "host/data/dataset.hpp"
#include "host/solver/domain.hpp"
#include "host/support/release.hpp"

namespace cabsim {

enum class Fit : std::uint8_t { logistic, hinge, squared, absolute };

struct Optimum {
  std::vector<double> point;
  double mean_loss = 0;
  double gap = 0;             ///< how far above the least mean loss this may be, or NaN
  std::string substitute;     ///< if there is no finite optimum: why, and what was used
  bool is_corrected = false;  ///< version 1.0 found another point
};

/// By a digest of all that each depends on.
using Optima = std::map<std::string, Optimum>;

struct OptimumRules {
  std::uint64_t rounds_in_sequence = 0;  ///< 0: all rows count alike
  Release release = Release::today;
};

/// The fixed point of the domain with the least mean loss over the rows.
Optimum solve_optimum(const Dataset& data, math::LossKind loss, const Domain& domain,
                      const OptimumRules& rules = {});
/// The same for `squared` or `absolute`, on rows that are as the file has them.
Optimum solve_regression(const Dataset& data, Fit fit, const Domain& domain,
                         const OptimumRules& rules = {});

}  // namespace cabsim
