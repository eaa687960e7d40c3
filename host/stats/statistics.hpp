#pragma once

#include <span>
#include <vector>

#include "cabsim/math/moments.hpp"

namespace cabsim {

/// Merges blocks in the order that they are added (Chan, Golub and LeVeque 1979).
class RunningMoments {
 public:
  void add(const math::Moments& block, std::size_t block_count);

  [[nodiscard]] double mean() const { return total_.mean; }
  /// NaN for one value.
  [[nodiscard]] double std_error() const;
  /// Half the width of the 95% interval.
  [[nodiscard]] double margin() const;

 private:
  math::Moments total_;
  double count_ = 0;
};

RunningMoments moments_of(std::span<const double> values);

/// Of a − b, over the seeds that both have.
RunningMoments moments_of_differences(std::span<const double> a, std::span<const double> b);

/// A 95% interval is the mean ± this many standard errors (Student's t). NaN for one value.
double interval_factor(std::size_t count);

/// Interpolates between order statistics, as NumPy does by default.
double quantile(std::span<const double> sorted, double probability);

/// Whether the values are too skewed for the 95% interval of their mean to hold. docs/results.md
/// gives the rule, and its measured coverage.
bool has_heavy_tail(std::span<const double> values);

/// The slope of ln(mean) against ln x.
struct PowerLaw {
  double exponent = 0;
  double margin = 0;  ///< half the width of the 95% interval
  /// Whether each point is within 10% of the line, beyond its own interval. Two points never are.
  bool is_straight = false;
};

/// `samples[i]` holds each seed's value at `x[i]`, and has a positive mean. Seeds are shared
/// between the points, so the interval comes from each seed's influence on the slope. A point may
/// have fewer seeds than another.
PowerLaw fit_power_law(std::span<const double> x,
                       const std::vector<std::span<const double>>& samples);

}  // namespace cabsim
