#include "host/solver/hull.hpp"

#include <Eigen/Jacobi>
#include <algorithm>

#include "host/support/long_work.hpp"

namespace cabsim {

void Hull::add(const Eigen::VectorXd& vector) {
  lengths_.push_back(std::max(vector.norm(), 1e-150));
  columns_.emplace_back(q_.rows()) << vector / lengths_.back(), 1;
}

Eigen::VectorXd Hull::remainder_of(Eigen::VectorXd vector) const {
  // Twice is enough for Gram–Schmidt to be orthogonal to the last digit.
  for (int pass = 0; pass < 2; ++pass) vector -= q_ * (q_.transpose() * vector);
  return vector;
}

bool Hull::activate_best() {
  const Eigen::VectorXd missing = remainder_of(Eigen::VectorXd::Unit(q_.rows(), q_.rows() - 1));
  if (missing.norm() < 1e-16) return false;
  std::size_t best = 0;
  double most = 0;
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    if (const double gain = columns_[j].dot(missing); gain > most)
      std::tie(best, most) = std::pair(j, gain);
  }
  if (most <= 1e-14 * missing.norm()) return false;
  const Eigen::VectorXd fresh = remainder_of(columns_[best]);
  const Eigen::Index k = q_.cols();
  q_.conservativeResize(Eigen::NoChange, k + 1);
  q_.col(k) = fresh.normalized();
  r_.conservativeResize(k + 1, k + 1);
  r_.row(k).setZero();
  r_.col(k) = q_.transpose() * columns_[best];
  amounts_.conservativeResize(k + 1);
  amounts_[k] = 0;
  active_.push_back(best);
  return true;
}

void Hull::deactivate(Eigen::Index place) {
  const Eigen::Index left = q_.cols() - 1;
  for (Eigen::Index k = place; k < left; ++k) {
    r_.col(k) = r_.col(k + 1);
    amounts_[k] = amounts_[k + 1];
  }
  for (Eigen::Index k = place; k < left; ++k) {
    Eigen::JacobiRotation<double> turn;
    turn.makeGivens(r_(k, k), r_(k + 1, k));
    r_.applyOnTheLeft(k, k + 1, turn.adjoint());
    q_.applyOnTheRight(k, k + 1, turn);
  }
  q_.conservativeResize(Eigen::NoChange, left);
  r_.conservativeResize(left, left);
  amounts_.conservativeResize(left);
  active_.erase(active_.begin() + place);
}

/// Moves toward the active columns' least squares, and drops each whose amount reaches 0 on the
/// way.
void Hull::settle() {
  while (true) {
    const Eigen::VectorXd aim =
        r_.triangularView<Eigen::Upper>().solve(Eigen::VectorXd(q_.row(q_.rows() - 1)));
    double way = 1;
    Eigen::Index first_out = -1;
    for (Eigen::Index k = 0; k < aim.size(); ++k) {
      if (aim[k] >= 0 || amounts_[k] > way * (amounts_[k] - aim[k])) continue;
      way = amounts_[k] / (amounts_[k] - aim[k]);
      first_out = k;
    }
    amounts_ = (amounts_ + way * (aim - amounts_)).cwiseMax(0);
    if (first_out < 0) return;
    deactivate(first_out);
  }
}

Eigen::VectorXd Hull::weights() {
  for (std::size_t turn = 0; turn < 3 * columns_.size() && activate_best(); ++turn) {
    LongWork::pulse();
    settle();
  }
  Eigen::VectorXd all = Eigen::VectorXd::Zero(std::ssize(columns_));
  for (std::size_t k = 0; k < active_.size(); ++k)
    all.data()[active_[k]] = amounts_.data()[k] / lengths_[active_[k]];
  return all / all.sum();
}

}  // namespace cabsim
