#include "host/solver/cuts.hpp"

#include <fmt/format.h>

#include <optional>

#include "host/solver/geometry.hpp"
#include "host/solver/hull.hpp"
#include "host/support/long_work.hpp"

namespace cabsim {
namespace {

class FloorProof {
 public:
  using Vector = Eigen::VectorXd;

  FloorProof(PenalizedLoss& loss, const Cut& best, const FloorQuestion& question)
      : loss_(loss), best_(best), question_(question) {}

  double run() {
    for (int digits = 13; digits >= question_.least_digits; digits -= 2) {
      const double depth = question_.unit * std::pow(0.1, digits);
      mix_cuts_within(depth);
      if (best_.value - floor_ <= 100 * depth) break;
    }
    return floor_;
  }

 private:
  /// How far a plane of this slope can fall from the best point.
  [[nodiscard]] double fall_of(const Vector& slope) const {
    if (!loss_.domain().bounded())
      return question_.region * question_.whitening.slope(slope).norm();
    return support_of(loss_.domain(), slope) + slope.dot(best_.point);
  }

  void mix_cuts_within(double depth) {
    const Eigen::Index dimension = best_.point.size();
    Hull hull(dimension);
    std::vector<Cut> near;
    const auto take = [&](const Cut& cut) {
      hull.add(question_.whitening.slope(cut.slope));
      near.push_back(cut);
    };
    take(best_);
    for (const Cut& cut : loss_.cuts()) {
      if (std::abs(cut.depth_under(best_)) <= depth && cut.value <= best_.value + 1e6 * depth)
        take(cut);
    }
    const Eigen::Index most_probes =
        question_.whitening.matrix.size() > 0 ? 3 * dimension + 20 : 20;
    for (Eigen::Index probes = 0; probes < most_probes; ++probes) {
      const Vector weights = hull.weights();
      Vector slope = Vector::Zero(dimension);
      double level = best_.value;
      for (std::size_t i = 0; i < near.size(); ++i) {
        slope += weights.data()[i] * near[i].slope;
        level -= weights.data()[i] * near[i].depth_under(best_);
      }
      floor_ = std::max(floor_, level - fall_of(slope));
      LongWork::reached(fmt::format("within {:.1e} of the least", best_.value - floor_));
      if (best_.value - floor_ <= 2 * depth) return;
      const Vector downhill = -question_.whitening.slope(slope).normalized();
      const std::optional<Cut> rising = probe(question_.whitening.step(downhill), depth);
      if (!rising) return;
      take(*rising);
    }
  }

  /// A cut that rises along `direction`, from as far out as its depth allows.
  std::optional<Cut> probe(const Vector& direction, double depth) {
    std::optional<Cut> found;
    double low = 0;
    double high = HUGE_VAL;
    double length = length_;
    for (int attempt = 0; attempt < 40; ++attempt) {
      const Cut cut = loss_.at(best_.point + length * direction);
      if (cut.value < best_.value - depth) return std::nullopt;  // so no floor lies that near
      const double own_depth = cut.depth_under(best_);
      const bool is_near = std::isfinite(cut.value) && own_depth <= depth;
      if (is_near && cut.slope.dot(direction) >= 0) {
        found = cut;
        length_ = length;
        if (std::max(own_depth, cut.value - best_.value) >= depth / 100) break;
      }
      (is_near ? low : high) = length;
      length = std::isinf(high) ? 8 * length : low == 0 ? length / 8 : (low + high) / 2;
    }
    return found;
  }

  PenalizedLoss& loss_;
  const Cut& best_;
  const FloorQuestion& question_;
  double floor_ = -HUGE_VAL;  ///< no loss is lower
  double length_ = 1e-12 * question_.region;
};

}  // namespace

Cut PenalizedLoss::at(const Eigen::VectorXd& w) {
  Cut cut{w, 0, Eigen::VectorXd::Zero(w.size())};
  cut.value = loss_(w, cut.slope);
  if (const double excess = gauge_of(domain_, w) / domain_.radius - 1; excess > 0) {
    cut.value += penalty_ * excess;
    cut.slope += penalty_ / domain_.radius * gauge_slope(domain_, w);
  }
  if (!std::isfinite(cut.value) || !(cut.slope.norm() < 1e100)) {
    cut.value = HUGE_VAL;
    return cut;
  }
  constexpr Eigen::Index most_numbers = 10'000'000;
  if (std::ssize(cuts_) > std::min(6 * w.size() + 50, most_numbers / w.size())) cuts_.pop_front();
  return cuts_.emplace_back(std::move(cut));
}

double floor_from_cuts(PenalizedLoss& loss, const Cut& best, const FloorQuestion& question) {
  return FloorProof(loss, best, question).run();
}

}  // namespace cabsim
