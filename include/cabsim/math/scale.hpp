// Scale learners: the paper's one-dimensional interface, met by coin betting.
#pragma once

#include "cabsim/math/long_sum.hpp"
#include "cabsim/math/program.hpp"

namespace cabsim::math {

/// All that a scale learner remembers. It starts as zeros, with wealth ε/G.
template <class Real>
struct Bankroll {
  Real wealth;
  Real fraction;
  LongSum<Real> sum;
  LongSum<Real> second_sum;  ///< this and the next are free for a user's learner
  LongSum<Real> third_sum;
};

/// The scale interface. `bet` may be any real number: the caller keeps it to [v_min, v_max].
/// `update` gets feedback h in [−1, 1], and the number of rounds so far, this one included.
template <class Scale, class Real>
concept ScaleLearner = requires(Bankroll<Real>& state, const Real& h, const Real& rounds) {
  { Scale::bet(state) } -> std::convertible_to<Real>;
  Scale::update(state, h, rounds);
};

/// Bets a fraction b of its wealth W, so that W ← W − h·b·W never turns negative.
struct Bettor {
  template <class Real>
  static CABSIM_HD Real bet(const Bankroll<Real>& state) {
    return state.fraction * state.wealth;
  }

  template <class Real>
  static CABSIM_HD void pay(Bankroll<Real>& state, const Real& h) {
    state.wealth = neg_mul_add(h, bet(state), state.wealth);
  }
};

/// Online Newton Step on the fraction (Cutkosky and Orabona 2018):
/// y = h/(1 − h·b);  A = 1 + Σy²;  b ← clamp(b − 2/(2 − ln 3)·y/A, −½, ½).
struct OnsBettor : Bettor {
  template <class Real>
  static CABSIM_HD void update(Bankroll<Real>& state, const Real& h, const Real& /*rounds*/) {
    constexpr double rate = 2 / (2 - 1.0986122886681098);
    pay(state, h);
    const Real y = h / neg_mul_add(h, state.fraction, Real(1));
    state.sum.add_product(y, y);
    const Real moved = neg_mul_add(Real(rate), y / (Real(1) + state.sum.value()), state.fraction);
    state.fraction = clamp(moved, Real(-0.5), Real(0.5));
  }
};

/// Krichevsky–Trofimov (Orabona and Pál 2016): b = −Σh/(t + 1).
struct KtBettor : Bettor {
  template <class Real>
  static CABSIM_HD void update(Bankroll<Real>& state, const Real& h, const Real& rounds) {
    pay(state, h);
    state.sum.add(h);
    state.fraction = -state.sum.value() / (rounds + Real(1));
  }
};

/// The scale learner that a recipe names.
struct BuiltinScales {
  template <class Use>
  static CABSIM_HD auto visit(const Recipe& recipe, Use use) {
    if (recipe.scale == ScaleKind::kt) return use(KtBettor{});
    return use(OnsBettor{});
  }
};

/// Drops feedback that pushes a bet further outside [v_min, v_max].
template <class Real>
CABSIM_HD Real without_outward_push(const Real& h, const Real& bet, const Real& v_min,
                                    const Real& v_max) {
  return select((bet < v_min && h > Real(0)) || (bet > v_max && h < Real(0)), Real(0), h);
}

}  // namespace cabsim::math
