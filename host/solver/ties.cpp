#include "host/solver/ties.hpp"

#include "host/solver/geometry.hpp"

namespace cabsim {

TieBreak::TieBreak(std::function<double(const Vector&)> loss, const Domain& domain, Vector optimum,
                   Scales scales)
    : loss_(std::move(loss)),
      domain_(domain),
      point_(std::move(optimum)),
      scales_(scales),
      least_(loss_(point_)) {
  const Vector origin = Vector::Zero(point_.size());
  if (!is_as_good(origin)) return;
  // A point that is near enough may only be the origin, as a search has left it.
  if (point_.norm() > 1e-3 * scales_.length) try_point(origin);
  look_along(point_);
}

bool TieBreak::is_as_good(const Vector& other) const {
  return gauge_of(domain_, other) <= domain_.radius * (1 + 1e-12) &&
         loss_(other) <= least_ + scales_.tolerance;
}

bool TieBreak::try_point(const Vector& shorter) {
  if ((shorter - point_).norm() <= 1e-6 * std::max(point_.norm(), scales_.length)) return true;
  if (!is_as_good(shorter)) return false;
  point_ = shorter;
  return has_moved_ = true;
}

bool TieBreak::drop_part_in(const Eigen::MatrixXd& blind) {
  const bool is_dropped = try_point(point_ - blind * (blind.transpose() * point_));
  for (Eigen::Index k = 0; k < std::min<Eigen::Index>(blind.cols(), 8); ++k)
    look_along(blind.col(k));
  return is_dropped;
}

void TieBreak::look_along(const Vector& direction) {
  if (found_many() || direction.isZero(0)) return;
  const Vector step = 1e-3 * std::max(point_.norm(), scales_.length) * direction.normalized();
  can_slide_ = is_as_good(point_ + step) || is_as_good(point_ - step);
}

void TieBreak::shrink(const std::function<Vector(double)>& with_ridge) {
  // The ridge's size at the point, as a share of the loss's.
  for (double share = 1e-3; share > 1e-8 && point_.norm() > 1e-6 * scales_.length;) {
    nearly_as_good_.resize(0);
    const Vector shorter = with_ridge(share * scales_.loss / point_.squaredNorm());
    const double gain = 1 - shorter.norm() / point_.norm();
    // A smooth loss rises by share·gain/2 where there is no tie, and that must be seen.
    if (!(gain > std::max(1e-6, 20 * scales_.tolerance / (share * scales_.loss)))) return;
    if (!try_point(shorter)) {
      nearly_as_good_ = shorter;
      share /= 100;
    } else if (gain < 0.5) {
      return;
    }
  }
}

}  // namespace cabsim
