#pragma once

#include <cabsim/math/scale.hpp>

/// Bets the fraction b = −Σh/(2 + 2·Σh²) of its wealth, kept within ±½: half of an estimate of the
/// fraction that makes wealth grow fastest. `Bettor` supplies `bet` and `pay`.
struct CautiousBettor : cabsim::math::Bettor {
  static constexpr const char* name = "cautious";

  template <class Real>
  static CABSIM_HD void update(cabsim::math::Bankroll<Real>& state, const Real& h,
                               const Real& /*rounds*/) {
    pay(state, h);
    state.sum.add(h);
    state.second_sum.add(h * h);
    const Real fraction = Real(-0.5) * state.sum.value() / (Real(1) + state.second_sum.value());
    state.fraction = cabsim::math::clamp(fraction, Real(-0.5), Real(0.5));
  }
};
