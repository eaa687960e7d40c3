#include "host/solver/barrier.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>

#include <array>
#include <utility>

#include "host/solver/conjugate_gradients.hpp"
#include "host/solver/geometry.hpp"
#include "host/support/long_work.hpp"

namespace cabsim {

Eigen::VectorXd BarrierProblem::margins(const Vector& u) const {
  return examples_.margins(u.cwiseProduct(scale_));
}

Eigen::VectorXd BarrierProblem::kinks() const {
  return fit_ == Fit::hinge ? Vector::Ones(examples_.shares().size()) : labels_;
}

Eigen::VectorXd BarrierProblem::mean_example(const Vector& weights) const {
  return examples_.sum(weights.cwiseProduct(examples_.shares())).cwiseProduct(scale_);
}

double BarrierProblem::mean_loss(const Vector& u) const {
  Vector all = margins(u);
  for (Eigen::Index i = 0; i < all.size(); ++i)
    all[i] = shifted_loss(fit_, all[i], labels_.size() > 0 ? labels_[i] : 1);
  return all.dot(examples_.shares());
}

/// In terms of the margins. With r = 1 − m and q = √(μ² + r²/4), the barrier of the hinge's
/// epigraph has its minimum r/2 + q − μ·ln(μ + q), up to a constant. That of |r|'s, with
/// r = m − y and q = √(μ² + r²), is q − μ·ln(μ + q).
BarrierProblem::Expansion BarrierProblem::losses(const Vector& all, double weight) const {
  Vector values(all.size());
  Expansion result{.gradient = Vector(all.size()), .diagonal = Vector(all.size())};
  for (Eigen::Index i = 0; i < all.size(); ++i) {
    if (fit_ == Fit::squared) {
      values[i] = all[i] * (all[i] / 2 - labels_[i]);
      result.gradient[i] = all[i] - labels_[i];
      result.diagonal[i] = 1;
    } else if (fit_ == Fit::absolute) {
      const double r = all[i] - labels_[i];
      const double q = std::sqrt(weight * weight + r * r);
      values[i] = q - weight * std::log(weight + q);
      result.gradient[i] = r / (weight + q);
      result.diagonal[i] = weight / (q * (weight + q));
    } else if (fit_ == Fit::hinge) {
      const double r = 1 - all[i];
      const double q = std::sqrt(weight * weight + r * r / 4);
      values[i] = r / 2 + q - weight * std::log(weight + q);
      result.gradient[i] = -0.5 - r / (4 * (weight + q));
      result.diagonal[i] = weight / (4 * q * (weight + q));
    } else {
      const double decay = std::exp(-std::abs(all[i]));
      values[i] = shifted_loss(Fit::logistic, all[i], 1);
      result.gradient[i] = -(all[i] > 0 ? decay : 1) / (1 + decay);
      result.diagonal[i] = decay / ((1 + decay) * (1 + decay));
    }
  }
  result.value = values.dot(examples_.shares());
  return result;
}

/// Its value is NaN or infinite outside the domain.
BarrierProblem::Expansion BarrierProblem::barrier(const Vector& u, double weight) const {
  const auto d = static_cast<double>(u.size());
  const Vector zero = Vector::Zero(u.size());
  Expansion result{0, zero, zero, zero};
  if (!domain_.bounded()) return result;
  double used = 0;
  for (Eigen::Index i = 0; i < u.size(); ++i) {
    if (domain_.shape == math::Shape::box) {
      const double half_width = domain_.radius / std::sqrt(d);
      const double slack = (half_width - u[i]) * (half_width + u[i]);
      result.value -= weight / d * std::log(slack / (half_width * half_width));
      result.gradient[i] = 2 * weight / d * u[i] / slack;
      result.diagonal[i] =
          2 * weight / d * (half_width * half_width + u[i] * u[i]) / (slack * slack);
    } else if (domain_.shape == math::Shape::l1_ball) {
      const double corner = weight * std::min(domain_.radius, 1.0) / d;
      const double size = std::hypot(u[i], corner);
      used += size / domain_.radius;
      result.gradient[i] = u[i] / (size * domain_.radius);
      result.diagonal[i] = corner * corner / (size * size * size * domain_.radius);
    } else {
      const double axis =
          domain_.radius *
          (domain_.semi_axes.empty() ? 1 : domain_.semi_axes[static_cast<std::size_t>(i)]);
      used += u[i] * u[i] / (axis * axis);
      result.gradient[i] = 2 * u[i] / (axis * axis);
      result.diagonal[i] = 2 / (axis * axis);
    }
  }
  if (domain_.shape == math::Shape::box) return result;
  // The chain rule, for −weight·ln(1 − used).
  const double slack = 1 - used;
  return {-weight * std::log(slack), weight / slack * result.gradient,
          weight / slack * result.diagonal, std::sqrt(weight) / slack * result.gradient};
}

BarrierProblem::Expansion BarrierProblem::restraint(const Vector& u, double weight) const {
  Expansion result = barrier(u, weight);
  result.value += ridge_ / 2 * u.squaredNorm();
  result.gradient += ridge_ * u;
  result.diagonal.array() += ridge_;
  return result;
}

std::pair<Eigen::VectorXd, double> BarrierProblem::newton_step(const Vector& u,
                                                               const Expansion& loss,
                                                               double weight) const {
  const Expansion wall = restraint(u, weight);
  const Vector descent = -mean_example(loss.gradient) - wall.gradient;
  const Vector bends = loss.diagonal.cwiseProduct(examples_.shares());
  const Vector curvature = examples_.square_sum(bends).cwiseProduct(scale_).cwiseProduct(scale_);
  // The ridge keeps the step finite along features that are 0, or that repeat others.
  const Vector diagonal = wall.diagonal + 1e-13 * curvature + Vector::Constant(u.size(), 1e-200);
  Vector step;
  if (examples_.is_wide()) {
    const auto multiply = [&](const Vector& x) -> Vector {
      return examples_.outer_sum_times(bends, x.cwiseProduct(scale_)).cwiseProduct(scale_) +
             diagonal.cwiseProduct(x) + wall.outer.dot(x) * wall.outer;
    };
    // With the mean curvature mixed in, rare features do not get vast steps.
    step = solve_iteratively(
        multiply, diagonal + curvature + Vector::Constant(u.size(), curvature.mean()), descent,
        {.shrinkage = 1e-2, .most_steps = 250});  // a rough step serves as well
  } else {
    Eigen::MatrixXd hessian =
        scale_.asDiagonal() * examples_.outer_sum(bends) * scale_.asDiagonal();
    hessian.diagonal() += diagonal;
    hessian.selfadjointView<Eigen::Lower>().rankUpdate(Eigen::MatrixXd(wall.outer));
    step = hessian.ldlt().solve(descent);
  }
  return {step, -descent.dot(step)};
}

double BarrierProblem::minimize(Vector& u, double weight, double tolerance) const {
  Vector all = margins(u);
  Expansion loss = losses(all, weight);
  Vector change;
  // The gradient, which bounds the gap, still shrinks for a few steps after the value has settled.
  for (int iteration = 0, settled = 0; iteration < 200 && settled < 3; ++iteration) {
    const auto [step, slope] = newton_step(u, loss, weight);
    change = margins(step);
    if (!(-slope > tolerance)) break;
    const double now = restraint(u, weight).value + loss.value;
    const double rounding = 1e-15 * (1 + std::abs(now));
    double length = 1;
    while (length > 1e-14) {
      const double wall = restraint(u + length * step, weight).value;
      if (std::isfinite(wall)) loss = losses(all + length * change, weight);
      if (wall + loss.value <= now + 0.25 * length * slope + rounding) break;
      length /= 2;
    }
    if (length <= 1e-14) break;
    u += length * step;
    all += length * change;
    if (-slope < rounding) ++settled;
    LongWork::reached(fmt::format("the last step gained {:.1e}", -slope * length / 2));
  }
  return change.cwiseAbs().maxCoeff();
}

bool BarrierProblem::descend(Vector& u, double aim) const {
  const auto projected = [&](Vector point) {
    double* z = point.data();
    math::project_on(math::LoopSpace<double>{{}, static_cast<int>(point.size())}, domain_.shape,
                     domain_.semi_axes.data(), z, domain_.radius,
                     [&] { return point.squaredNorm(); });
    return point;
  };
  Expansion loss = losses(margins(u), 0);
  Vector gradient = mean_example(loss.gradient);
  std::array<double, 10> recent{};
  recent.fill(loss.value);
  double length = 1;
  double least_gap = HUGE_VAL;
  // It goes on while the gap halves in each 100 steps.
  for (std::size_t turn = 0, last_turn = 100; turn < last_turn; ++turn) {
    const double gap = support_of(domain_, gradient) + gradient.dot(u);
    if (gap <= aim) return true;
    if (gap < least_gap / 2) std::tie(least_gap, last_turn) = std::pair(gap, turn + 100);
    LongWork::reached(fmt::format("within {:.1e} of the least", least_gap));
    Vector step = projected(u - length * gradient) - u;
    for (int halvings = 0;; ++halvings, step /= 2) {
      if (halvings == 40) return false;
      loss = losses(margins(u + step), 0);
      if (loss.value <= std::ranges::max(recent) + 1e-4 * gradient.dot(step) + 1e-14) break;
    }
    u += step;
    recent.at(turn % recent.size()) = loss.value;
    const Vector earlier = std::exchange(gradient, mean_example(loss.gradient));
    const double bend = step.dot(gradient - earlier);
    if (bend > 0) length = std::min(step.squaredNorm() / bend, 1e12);
  }
  return false;
}

double BarrierProblem::gap(const Vector& u, double weight) const {
  const Expansion loss = losses(margins(u), weight);
  if (!domain_.bounded()) return -newton_step(u, loss, weight).second;
  const Vector& slopes = loss.gradient;
  const Vector gradient = mean_example(slopes);
  // Each loss lies above a line with its slope. The mean of those lines is least at the boundary.
  double above_lines = gradient.dot(u);
  if (fit_ == Fit::hinge) above_lines = mean_loss(u) + 1 + slopes.dot(examples_.shares());
  if (fit_ == Fit::absolute)
    above_lines =
        mean_loss(u) + (labels_.cwiseAbs() + slopes.cwiseProduct(labels_)).dot(examples_.shares());
  return std::max(0.0, support_of(domain_, gradient) + above_lines);
}

}  // namespace cabsim
