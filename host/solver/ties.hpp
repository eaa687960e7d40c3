// Among equal optima, the one of least norm: the paper's bounds grow with the comparator's norm.
#pragma once

#include <functional>

#include "host/solver/examples.hpp"

namespace cabsim {

/// Begins at some optimum, and moves only to shorter points of the domain that are as good.
class TieBreak {
 public:
  using Vector = Eigen::VectorXd;

  struct Scales {
    double loss;       ///< the size of the loss
    double tolerance;  ///< losses this near are equal
    double length;     ///< of a step that changes the loss much
  };

  TieBreak(std::function<double(const Vector&)> loss, const Domain& domain, Vector optimum,
           Scales scales);

  /// Drops the point's part in these directions, which are orthonormal and change no margin.
  /// Returns false if the domain or the loss is in the way.
  bool drop_part_in(const Eigen::MatrixXd& blind);
  /// Notes whether the points a little way along this line are as good.
  void look_along(const Vector& direction);
  /// Moves there, if that is as good. Returns whether it is.
  bool try_point(const Vector& shorter);
  /// `with_ridge(ε)` minimises the loss plus ε‖w‖²/2. That point is never longer than the least
  /// optimum, and it is that optimum once ε is small, if the loss rises from it at a slope
  /// (Mangasarian and Meyer 1979).
  void shrink(const std::function<Vector(double)>& with_ridge);

  [[nodiscard]] const Vector& point() const { return point_; }
  [[nodiscard]] bool has_moved() const { return has_moved_; }
  [[nodiscard]] bool found_many() const { return has_moved_ || can_slide_; }
  /// Where even the least ridge cost some loss: its point. Otherwise empty.
  [[nodiscard]] const Vector& nearly_as_good() const { return nearly_as_good_; }

 private:
  [[nodiscard]] bool is_as_good(const Vector& other) const;

  std::function<double(const Vector&)> loss_;
  const Domain& domain_;
  Vector point_;
  Scales scales_;
  double least_;
  bool has_moved_ = false;
  bool can_slide_ = false;
  Vector nearly_as_good_;
};

}  // namespace cabsim
