#include "host/solver/quasi_newton.hpp"

#include <fmt/format.h>

#include "host/support/long_work.hpp"

namespace cabsim {
namespace {

/// The inverse Hessian as B·Bᵀ, which stays positive however unlike the curvatures grow.
class FactoredMetric {
 public:
  using Vector = Eigen::VectorXd;

  FactoredMetric(const Whitening& whitening, double scale) : factor_(scale * whitening.matrix) {}

  [[nodiscard]] Vector direction(const Vector& slope) {
    white_ = -factor_.transpose() * slope;
    return factor_ * white_;
  }

  /// After a step along the last direction, which changed the slope by `change`.
  void learn(const Vector& step, const Vector& change, bool is_first) {
    const double bend = step.dot(change);
    if (is_first) factor_ *= std::sqrt(bend) / (factor_.transpose() * change).norm();
    const Vector turn = std::sqrt(bend) * white_.normalized() - factor_.transpose() * change;
    factor_.noalias() += step / bend * turn.transpose();
  }

 private:
  Eigen::MatrixXd factor_;
  Vector white_;
};

/// For wide rows: the two-loop recursion over earlier steps, so that no d × d matrix is held.
class RememberedMetric {
 public:
  using Vector = Eigen::VectorXd;

  RememberedMetric(const Whitening& whitening, double scale)
      : first_((scale * whitening.diagonal).cwiseAbs2()) {}

  [[nodiscard]] Vector direction(const Vector& slope) const {
    Vector result = -slope;
    std::vector<double> shares(history_.size());
    for (std::size_t i = history_.size(); i-- > 0;) {
      const auto& [step, change] = history_[i];
      shares[i] = step.dot(result) / step.dot(change);
      result -= shares[i] * change;
    }
    result = result.cwiseProduct(first_);
    for (std::size_t i = 0; i < history_.size(); ++i) {
      const auto& [step, change] = history_[i];
      result += (shares[i] - change.dot(result) / step.dot(change)) * step;
    }
    return result;
  }

  void learn(const Vector& step, const Vector& change, bool is_first) {
    constexpr Eigen::Index most_numbers = 10'000'000;
    if (is_first) first_ *= step.dot(change) / change.dot(first_.cwiseProduct(change));
    history_.emplace_back(step, change);
    if (std::ssize(history_) * step.size() > most_numbers) history_.pop_front();
  }

 private:
  Vector first_;
  std::deque<std::pair<Vector, Vector>> history_;
};

/// Doubles or halves the step until the value has fallen and the slope has risen. A point without a
/// finite value is too far.
Cut search_line(PenalizedLoss& loss, const Cut& from, const Eigen::VectorXd& direction) {
  const double slope = from.slope.dot(direction);
  Cut best = from;
  double low = 0;
  double high = HUGE_VAL;
  double length = 1;
  for (int attempt = 0; attempt < 120 && slope < 0; ++attempt) {
    Cut trial = loss.at(from.point + length * direction);
    const bool has_fallen = trial.value < from.value + 1e-4 * length * slope;
    if (has_fallen &&
        (trial.slope.dot(direction) >= 0.5 * slope || trial.point.norm() > endless_norm))
      return trial;
    (has_fallen ? low : high) = length;
    if (has_fallen) best = std::move(trial);
    if ((high - low) * -slope < 1e-16 * std::abs(from.value))
      break;  // all that is left is rounding
    length = std::isinf(high) ? 2 * length : (low + high) / 2;
  }
  return best;
}

template <class Metric>
Cut descend_in(Metric metric, Cut now, PenalizedLoss& loss, Eigen::Index most_turns) {
  const Eigen::Index patience = std::min<Eigen::Index>(2 * now.point.size(), 200) + 20;
  double milestone = now.value;
  bool is_first = true;
  for (Eigen::Index turn = 0, idle = 0; turn < most_turns && idle < patience; ++turn, ++idle) {
    Cut next = search_line(loss, now, metric.direction(now.slope));
    if (!(next.value < now.value)) break;
    if (next.point.norm() > endless_norm) return next;
    if (next.value < milestone - 1e-14 * std::abs(milestone))
      std::tie(milestone, idle) = std::pair(next.value, 0);
    const Eigen::VectorXd step = next.point - now.point;
    const Eigen::VectorXd change = next.slope - now.slope;
    if (step.dot(change) > 0) metric.learn(step, change, std::exchange(is_first, false));
    LongWork::reached(fmt::format("the last step gained {:.1e}", now.value - next.value));
    now = std::move(next);
  }
  return now;
}

}  // namespace

Cut descend_from(Cut start, PenalizedLoss& loss, const Whitening& whitening, double first_step,
                 Eigen::Index most_turns) {
  const double steepness = whitening.slope(start.slope).norm();
  if (!(steepness > 0)) return start;
  const double scale = std::sqrt(first_step / steepness);
  if (whitening.matrix.size() == 0)
    return descend_in(RememberedMetric(whitening, scale), std::move(start), loss, most_turns);
  return descend_in(FactoredMetric(whitening, scale), std::move(start), loss, most_turns);
}

}  // namespace cabsim
