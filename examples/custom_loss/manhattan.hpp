#pragma once

#include <cabsim/math/losses.hpp>

/// ℓ(w) = (‖w − p‖₁ − ‖p‖₁)/√d, for the study's target p.
struct ManhattanLoss {
  static constexpr const char* name = "manhattan";
  static constexpr double lipschitz = 1;

  /// ℓ(v·x)/v. For p ≥ 0, |w − p| − |p| = max(−w, w − 2p), which does not cancel at small v.
  template <class Env, class Real, class Point>
  static CABSIM_HD Real per_scale(const Env& environment, const Real& v, const Point& x) {
    using namespace cabsim::math;
    const Real twice_inverse = Real(2) / v;
    return environment.with_target([&](const auto& p, auto /*noisy*/) {
      Real total(0);
      environment.space.each([&](int i) {
        const Real towards = with_sign_of(p[i], x[i]);
        total = total + max(-towards, towards - twice_inverse * abs(p[i]));
      });
      return environment.space.sum(total) / sqrt(Real(environment.space.dimension));
    });
  }
};
