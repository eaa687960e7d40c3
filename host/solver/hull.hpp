#pragma once

#include <Eigen/Core>
#include <vector>

namespace cabsim {

/// Mixes vectors so that they cancel as nearly as they can. This is Lawson and Hanson's
/// least squares with weights that are not negative, on the vectors' directions. It goes on from
/// its last answer when more vectors come.
class Hull {
 public:
  explicit Hull(Eigen::Index dimension) : q_(dimension + 1, 0) {}

  void add(const Eigen::VectorXd& vector);
  /// A weight for each vector. None is negative, and they sum to 1.
  [[nodiscard]] Eigen::VectorXd weights();

 private:
  /// What is left of `vector` beside the active columns.
  [[nodiscard]] Eigen::VectorXd remainder_of(Eigen::VectorXd vector) const;
  bool activate_best();
  void deactivate(Eigen::Index place);
  void settle();

  std::vector<Eigen::VectorXd> columns_;  ///< a direction, and then 1. The target is (0, …, 0, 1).
  std::vector<double> lengths_;
  std::vector<std::size_t> active_;
  Eigen::VectorXd amounts_;  ///< of the active columns
  Eigen::MatrixXd q_, r_;    ///< their QR factors
};

}  // namespace cabsim
