// A mean loss of margins plus a barrier for a domain, and Newton's method on it.
#pragma once

#include "host/solver/examples.hpp"
#include "host/solver/optimum.hpp"

namespace cabsim {

/// Minimises mean φ(⟨u, scale∘aᵢ⟩) − weight·(the domain's log barrier). Kinks and the l1 norm are
/// smoothed in proportion to `weight`, so the error of each goes to 0 with it.
class BarrierProblem {
 public:
  using Vector = Eigen::VectorXd;

  BarrierProblem(const Examples& examples, Vector scale, Fit fit, Domain domain, Vector labels = {})
      : examples_(examples),
        scale_(std::move(scale)),
        fit_(fit),
        domain_(std::move(domain)),
        labels_(std::move(labels)) {}

  [[nodiscard]] const Examples& examples() const { return examples_; }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] const Vector& scale() const { return scale_; }

  /// The same problem, plus ridge·‖u‖²/2.
  [[nodiscard]] BarrierProblem with_ridge(double ridge) const {
    BarrierProblem changed = *this;
    changed.ridge_ = ridge;
    return changed;
  }

  /// Moves `u` to the minimum. Returns the largest change in a margin that a further step asks for.
  double minimize(Vector& u, double weight, double tolerance) const;

  /// For a smooth loss in a domain. Moves `u` by spectral projected gradients (Birgin, Martínez and
  /// Raydan 2000), and returns whether the gap fell to `aim` before their progress grew slow.
  bool descend(Vector& u, double aim) const;

  [[nodiscard]] bool is_smooth() const { return fit_ == Fit::logistic || fit_ == Fit::squared; }
  [[nodiscard]] Vector margins(const Vector& u) const;
  /// Of a loss that is not smooth: the margin at which each row has its kink.
  [[nodiscard]] Vector kinks() const;
  [[nodiscard]] double mean_loss(const Vector& u) const;
  /// The duality gap on a bounded domain. Elsewhere, the gain that Newton's method predicts.
  [[nodiscard]] double gap(const Vector& u, double weight) const;

 private:
  /// A value, its gradient, and the Hessian diag(diagonal) + outer·outerᵀ.
  struct Expansion {
    double value = 0;
    Vector gradient;
    Vector diagonal;
    Vector outer;
  };

  [[nodiscard]] Vector mean_example(const Vector& weights) const;
  [[nodiscard]] Expansion losses(const Vector& all, double weight) const;
  [[nodiscard]] Expansion barrier(const Vector& u, double weight) const;
  /// The barrier and the ridge.
  [[nodiscard]] Expansion restraint(const Vector& u, double weight) const;
  /// The step, and the slope along it.
  [[nodiscard]] std::pair<Vector, double> newton_step(const Vector& u, const Expansion& loss,
                                                      double weight) const;

  const Examples& examples_;
  Vector scale_;
  Fit fit_;
  Domain domain_;
  Vector labels_;  ///< of a regression
  double ridge_ = 0;
};

}  // namespace cabsim
