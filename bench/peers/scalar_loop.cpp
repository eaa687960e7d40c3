// What a researcher writes first: `convex` on the distance loss, one instance after another.
// Usage: scalar_loop SEEDS HORIZON DIMENSION TARGET_NORM DELTA. Prints each seed's regret.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace {

double regret_of(long seed, long horizon, std::size_t dimension, double target_norm, double delta) {
  std::mt19937_64 random(seed);
  std::normal_distribution<double> normal;
  const auto d = static_cast<double>(dimension);
  const double eta = delta / (2 * d * std::sqrt(horizon));
  const double bound = (1 + delta) * d / delta + 2 * delta;
  const double target = target_norm / std::sqrt(d);
  std::vector<double> z(dimension);
  std::vector<double> s(dimension);
  double wealth = 1 / bound;
  double fraction = 0;
  double curvature = 1;
  double regret = 0;
  for (long t = 0; t < horizon; ++t) {
    double squared_norm = 0;
    for (double& x : s) {
      x = normal(random);
      squared_norm += x * x;
    }
    const double to_sphere = 1 / std::sqrt(squared_norm);
    const double bet = fraction * wealth;
    const double v = std::clamp(bet, 1e-12, 1e12);
    double squared_gap = 0;
    double alignment = 0;
    for (std::size_t i = 0; i < dimension; ++i) {
      s[i] *= to_sphere;
      const double gap = v * (z[i] + delta * s[i]) - target;
      squared_gap += gap * gap;
      alignment += z[i] * s[i];
    }
    const double distance = std::sqrt(squared_gap);
    regret += distance;
    const double estimate = d / delta * (distance - target_norm) / v;
    double h = std::clamp((estimate * alignment + 2 * delta) / bound, -1.0, 1.0);
    if (h * (bet - v) < 0) h = 0;
    wealth -= h * bet;
    const double y = h / (1 - h * fraction);
    curvature += y * y;
    fraction = std::clamp(fraction - 2 / (2 - std::log(3)) * y / curvature, -0.5, 0.5);
    squared_norm = 0;
    for (std::size_t i = 0; i < dimension; ++i) {
      z[i] -= eta * estimate * s[i];
      squared_norm += z[i] * z[i];
    }
    if (squared_norm <= 1) continue;
    const double shrink = 1 / std::sqrt(squared_norm);
    for (double& x : z) x *= shrink;
  }
  return regret;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  const auto number = [&](int i) { return std::strtod(argv[i], nullptr); };
  for (long seed = 0; seed < std::lround(number(1)); ++seed) {
    std::printf("%.17g\n", regret_of(seed, std::lround(number(2)), std::lround(number(3)),
                                     number(4), number(5)));
  }
}
