#include <cabsim/cabsim.hpp>
#include <iostream>

int main() {
  cabsim::Study study;  // or cabsim::Study::load("study.toml")
  study.set("seeds", 256).set("horizon", 1e5).set("dimension", 8);
  study.set("loss", "distance").set("target_norm", {0.01, 1.0});
  study.add_learner({{"algorithm", "convex"}});

  const cabsim::Table summary = cabsim::run(study).summary;
  for (std::size_t row = 0; row < summary.rows(); ++row) {
    if (summary.texts("comparator")[row] != "target") continue;
    std::cout << summary.reals("target_norm")[row] << ' ' << summary.reals("mean_regret")[row]
              << '\n';
  }
}
