// How a formula learner's point reaches a loss.
#pragma once

#include "cabsim/math/space.hpp"
#include "kernels/formula/layout.hpp"

namespace cabsim::formula {

/// scale·(base + step·along), which is never stored.
template <class Real>
struct Point {
  Real scale;
  Real step;
  const Real* along;
  const Real* base;

  CABSIM_HD Real operator[](int i) const {
    using math::mul_add;
    return scale * mul_add(step, along[i], base[i]);
  }
};

/// A plug-in's loss is promised a direction of moderate length. This makes the point such a
/// direction, and returns the scale to ask at. Other losses keep their digits at any point.
template <class Space, class Real>
CABSIM_HD Real split_scale(const Space& space, math::LossKind loss, Point<Real>& point) {
  using namespace math;
  if (loss != LossKind::custom) return Real(1);
  const Real norm = sqrt(dot(space, point, point));
  const Real length = select(norm < tiny<Real>(), tiny<Real>(), norm);
  point.scale = point.scale / length;
  return length;
}

/// A probe's finding is positive. The first one stays.
template <class Real>
CABSIM_HD void keep_first_fault(Real& kept, const Real& found) {
  using math::select;
  kept = select(kept > Real(0), kept, found);
}

/// Writes the round's p.
template <class Env, class Real>
CABSIM_HD void copy_target(const Env& environment, Real* out) {
  environment.with_target([&](const auto& target, auto /*noisy*/) {
    environment.space.each([&](int i) { out[i] = target[i]; });
  });
}

}  // namespace cabsim::formula
