#pragma once

#include "host/plan/plan.hpp"

namespace cabsim {

/// Estimates of what a run writes, in bytes, without its report.
struct OutputSize {
  double total = 0;
  double curves = 0;  ///< the part that `curve_points = 0` saves
  double ledger = 0;  ///< the part that --no-ledger saves
};

OutputSize output_size(const Plan& plan);

}  // namespace cabsim
