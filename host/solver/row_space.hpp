// Which directions of w the rows can tell apart, and how well.
#pragma once

#include "host/solver/examples.hpp"

namespace cabsim {

struct RowSpace {
  /// P, for which the features of the rows Pᵀa are uncorrelated and have mean square 1. Its first
  /// `rank` columns do that, and the others change no margin.
  Eigen::MatrixXd whitening;
  Eigen::Index rank = 0;
  /// An orthonormal basis of the directions that change no margin.
  Eigen::MatrixXd blind;
  /// Some direction changes the margins so little that a Hessian would lose it to rounding.
  bool is_frail = false;
};

/// It costs features³, so it is not for wide rows. Unless `needs_whitening`, rows that see every
/// direction well get none, which saves most of that.
RowSpace row_space_of(const Examples& examples, bool needs_whitening);

/// The point of least norm that has the margins of `point`, as far as conjugate gradients get.
Eigen::VectorXd shortest_with_same_margins(const Examples& examples, const Eigen::VectorXd& point);

/// The point of least norm whose margins lie between these bounds, as far as some hundred passes of
/// Hildreth's method get. It projects on one row's bounds at a time, and undoes that row's last
/// move.
Eigen::VectorXd shortest_with_margins_in(const Examples& examples, const Eigen::VectorXd& low,
                                         const Eigen::VectorXd& high);

}  // namespace cabsim
