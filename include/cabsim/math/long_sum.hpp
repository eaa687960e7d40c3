// Sums that stay accurate over 1e12 rounds without float64 arithmetic in a float32 kernel.
#pragma once

#include "cabsim/math/number.hpp"

namespace cabsim::math {

/// Sums are settled after every round that is a multiple of this, wherever a run is cut.
inline constexpr std::uint64_t settle_period = 64;

/// Adds `term` to the unevaluated sum high + low (Knuth's two-sum), which has twice Real's digits.
template <class Real>
CABSIM_HD void add_compensated(Real& high, Real& low, const Real& term) {
  const Real addend = term + low;
  const Real sum = high + addend;
  const Real taken = sum - high;
  low = (high - (sum - taken)) + (addend - taken);
  high = sum;
}

/// The same for a vector's coordinate. float64 has digits enough, and no GPU registers to spare.
template <class Real>
CABSIM_HD void add_to_coordinate(Real& high, Real& low, const Real& term) {
  if constexpr (is_float32<Real>) {
    add_compensated(high, low, term);
  } else {
    high = high + term;
  }
}

/// One plain addition a round; `settle` moves the recent terms into a compensated total.
template <class Real>
struct LongSum {
  Real high;
  Real low;
  Real recent;

  CABSIM_HD void add(const Real& term) { recent = recent + term; }
  CABSIM_HD void add_product(const Real& a, const Real& b) { recent = mul_add(a, b, recent); }
  [[nodiscard]] CABSIM_HD Real value() const { return high + recent; }

  CABSIM_HD void settle() {
    add_compensated(high, low, recent);
    recent = Real(0);
  }
};

}  // namespace cabsim::math
