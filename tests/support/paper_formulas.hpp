// Losses, projections and second moments, written the plain way and apart from the product's code.
#pragma once

#include <Eigen/Core>

#include "host/cell/cell.hpp"

namespace cabsim::testing {

using Vector = Eigen::VectorXd;

inline Vector vector_at(const double* values, int size) {
  return Eigen::Map<const Vector>(values, size);
}

/// ℓ(w) − ℓ(0), and a subgradient. `vector` is pₜ, gₜ or y·x. Long doubles outlast the
/// cancellation.
inline std::pair<double, Vector> plain_loss(math::LossKind kind, double lipschitz,
                                            const Vector& vector, const Vector& w) {
  const double margin = w.dot(vector);
  if (kind == math::LossKind::linear || kind == math::LossKind::linear_rows)
    return {margin, vector};
  if (kind == math::LossKind::hinge) {
    return {static_cast<double>(std::max(0.0L, 1.0L - margin) - 1), (margin < 1 ? -1 : 0) * vector};
  }
  if (kind == math::LossKind::logistic) {
    return {static_cast<double>(std::log((1 + std::exp(-static_cast<long double>(margin))) / 2)),
            -1 / (1 + std::exp(margin)) * vector};
  }
  long double away = kind == math::LossKind::smooth_distance ? 1 : 0;
  long double at_origin = away;
  for (Eigen::Index i = 0; i < w.size(); ++i) {
    away += std::pow(static_cast<long double>(w[i]) - vector[i], 2);
    at_origin += std::pow(static_cast<long double>(vector[i]), 2);
  }
  return {lipschitz * static_cast<double>(std::sqrt(away) - std::sqrt(at_origin)),
          lipschitz / static_cast<double>(std::sqrt(away)) * Vector(w - vector)};
}

/// The projection on room·Z. Each shape's optimality condition has one multiplier, found by
/// bisection.
inline Vector plain_projection(const Domain& domain, const Vector& z, double room) {
  const auto gauge = [&](const Vector& x) {
    return domain.gauge({x.data(), static_cast<std::size_t>(x.size())});
  };
  if (gauge(z) <= room) return z;
  if (domain.shape == math::Shape::ball) return room / z.norm() * z;
  const auto at = [&](double multiplier) {
    Vector x = z;
    for (Eigen::Index i = 0; i < z.size(); ++i) {
      if (domain.shape == math::Shape::box) {
        x[i] = std::copysign(std::min(std::abs(z[i]), room / std::sqrt(z.size())), z[i]);
      } else if (domain.shape == math::Shape::l1_ball) {
        x[i] = std::copysign(std::max(std::abs(z[i]) - multiplier, 0.0), z[i]);
      } else {
        x[i] /= 1 + multiplier / std::pow(domain.semi_axes[static_cast<std::size_t>(i)], 2);
      }
    }
    return x;
  };
  double low = 0;
  double high = 1e3;
  for (int i = 0; i < 60 && domain.shape != math::Shape::box; ++i) {
    (gauge(at((low + high) / 2)) > room ? low : high) = (low + high) / 2;
  }
  return at(high);
}

/// E[zzᵀ] under exponential weights mixed with exploration, on the ball, the cube or the l1-ball.
inline Eigen::MatrixXd plain_second_moment(math::Shape shape, const Vector& theta, double gamma) {
  const Eigen::Index d = theta.size();
  const auto size = static_cast<double>(d);
  const double kappa = theta.norm();
  const double q = kappa < 1e-6 ? 1 / (size + 2)
                                : std::cyl_bessel_i(size / 2 + 1, kappa) /
                                      (kappa * std::cyl_bessel_i(size / 2, kappa));
  const auto mean = [&](Eigen::Index i) {
    return std::abs(theta[i]) < 1e-4 ? theta[i] / 3 : 1 / std::tanh(theta[i]) - 1 / theta[i];
  };
  double partition = 0;
  for (const double tilt : theta) partition += std::cosh(tilt);
  Eigen::MatrixXd moment(d, d);
  for (Eigen::Index i = 0; i < d; ++i) {
    for (Eigen::Index j = 0; j < d; ++j) {
      const double same = i == j ? 1 : 0;
      double tilted =
          same * q +
          (kappa < 1e-6 ? 0 : (1 - (size + 2) * q) * theta[i] * theta[j] / (kappa * kappa));
      if (shape == math::Shape::l1_ball) tilted = same * std::cosh(theta[i]) / partition;
      if (shape == math::Shape::box) {
        tilted = i != j ? mean(i) * mean(j) : theta[i] == 0 ? 1.0 / 3 : 1 - 2 * mean(i) / theta[i];
      }
      moment(i, j) = (1 - gamma) * tilted + gamma * same / (shape == math::Shape::box ? 1 : size);
    }
  }
  return moment;
}

/// Gauss–Jordan elimination, for a positive definite matrix.
inline Vector plain_solve(Eigen::MatrixXd matrix, Vector right) {
  for (Eigen::Index pivot = 0; pivot < right.size(); ++pivot) {
    for (Eigen::Index row = 0; row < right.size(); ++row) {
      const double factor =
          row == pivot ? 1 - 1 / matrix(pivot, pivot) : matrix(row, pivot) / matrix(pivot, pivot);
      right[row] -= factor * right[pivot];
      for (Eigen::Index column = 0; column < right.size(); ++column)
        matrix(row, column) -= factor * matrix(pivot, column);
    }
  }
  return right;
}

}  // namespace cabsim::testing
