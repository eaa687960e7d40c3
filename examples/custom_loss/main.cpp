#include <cabsim/cabsim.hpp>
#include <iostream>
#include <manhattan_plugin.hpp>

int main() {
  cabsim::Study study;
  study.use(manhattan_plugin());
  // In one dimension the two losses are the same function.
  study.set("loss", {"manhattan", "distance"}).set("dimension", {1, 8});
  study.set("horizon", 1e5).set("seeds", 128).set("noise", 0.5);
  study.add_learner({{"algorithm", "convex"}});

  const cabsim::Table summary = cabsim::run(study).summary;
  for (std::size_t row = 1; row < summary.rows(); row += 2) {
    std::cout << summary.texts("loss")[row] << ' ' << summary.integers("dimension")[row] << ' '
              << summary.reals("mean_regret")[row] << '\n';
  }
}
