#pragma once

#include <Eigen/Core>
#include <utility>

namespace cabsim {

struct Patience {
  double shrinkage;  ///< of the residual's square
  int most_steps;
};

/// Solves multiply(x) = residual by conjugate gradients, with a diagonal preconditioner.
template <class Multiply>
Eigen::VectorXd solve_iteratively(Multiply multiply, const Eigen::VectorXd& diagonal,
                                  Eigen::VectorXd residual, Patience patience) {
  Eigen::VectorXd solution = Eigen::VectorXd::Zero(residual.size());
  Eigen::VectorXd direction = residual.cwiseQuotient(diagonal);
  double size = residual.dot(direction);
  const double enough = patience.shrinkage * size;
  for (int i = 0; i < patience.most_steps && size > enough; ++i) {
    const Eigen::VectorXd image = multiply(direction);
    const double length = size / direction.dot(image);
    solution += length * direction;
    residual -= length * image;
    const double previous = std::exchange(size, residual.dot(residual.cwiseQuotient(diagonal)));
    direction = residual.cwiseQuotient(diagonal) + size / previous * direction;
  }
  return solution;
}

}  // namespace cabsim
