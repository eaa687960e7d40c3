#include "host/stats/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace cabsim {

void RunningMoments::add(const math::Moments& block, std::size_t block_count) {
  const auto added = static_cast<double>(block_count);
  const double shift = block.mean - total_.mean;
  const double share = added / (count_ + added);
  total_.mean += shift * share;
  total_.squared_deviations += block.squared_deviations + shift * shift * count_ * share;
  count_ += added;
}

double RunningMoments::std_error() const {
  return count_ > 1 ? std::sqrt(total_.squared_deviations / (count_ * (count_ - 1))) : std::nan("");
}

double RunningMoments::margin() const {
  return interval_factor(static_cast<std::size_t>(count_)) * std_error();
}

RunningMoments moments_of(std::span<const double> values) {
  RunningMoments moments;
  for (const double value : values) moments.add({value, 0}, 1);
  return moments;
}

RunningMoments moments_of_differences(std::span<const double> a, std::span<const double> b) {
  RunningMoments moments;
  for (std::size_t seed = 0; seed < std::min(a.size(), b.size()); ++seed)
    moments.add({a[seed] - b[seed], 0}, 1);
  return moments;
}

double interval_factor(std::size_t count) {
  if (count < 2) return std::nan("");
  // With long double, Boost's tables overflow under Valgrind as soon as the library is loaded.
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const boost::math::students_t_distribution<double, InDouble> law(static_cast<double>(count - 1));
  return boost::math::quantile(law, 0.975);
}

double quantile(std::span<const double> sorted, double probability) {
  const double position = probability * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(position);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)],
                   position - std::floor(position));
}

bool has_heavy_tail(std::span<const double> values) {
  const auto n = static_cast<double>(values.size());
  const double mean = moments_of(values).mean();
  double squares = 0;
  double cubes = 0;
  for (const double value : values) {
    const double deviation = value - mean;
    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
  }
  if (values.size() < 3 || squares <= 1e-24 * n * mean * mean) return false;
  const double skewness = std::abs(cubes / n) / std::pow(squares / n, 1.5);
  // Cochran's rule asks for n > 25·skewness². Normal samples stay within three standard errors.
  return skewness > std::max(std::sqrt(n / 25), 3 * std::sqrt(6 * (n - 2) / ((n + 1) * (n + 3))));
}

PowerLaw fit_power_law(std::span<const double> x,
                       const std::vector<std::span<const double>>& samples) {
  std::vector<double> logs;
  for (const double value : x) logs.push_back(std::log(value));
  const double center = moments_of(logs).mean();
  double spread = 0;
  for (const double value : logs) spread += (value - center) * (value - center);

  PowerLaw law;
  std::vector<RunningMoments> points;
  double level = 0;
  std::vector<double> influence(
      std::ranges::max(samples, {}, [](auto one) { return one.size(); }).size());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double weight = (logs[i] - center) / spread;
    const double mean = points.emplace_back(moments_of(samples[i])).mean();
    level += std::log(mean) / static_cast<double>(samples.size());
    law.exponent += weight * std::log(mean);
    const double share =
        static_cast<double>(samples[i].size()) / static_cast<double>(influence.size());
    for (std::size_t seed = 0; seed < samples[i].size(); ++seed)
      influence[seed] += weight * (samples[i][seed] / mean - 1) / share;
  }
  law.margin = moments_of(influence).margin();
  law.is_straight = points.size() > 2;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double miss = std::log(points[i].mean()) - level - law.exponent * (logs[i] - center);
    if (std::abs(miss) > 0.1 + points[i].margin() / points[i].mean()) law.is_straight = false;
  }
  return law;
}

}  // namespace cabsim
