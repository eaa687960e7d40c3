#include <cabsim/cabsim.hpp>
#include <cautious_plugin.hpp>
#include <iostream>

int main() {
  cabsim::Study study;
  study.use(cautious_plugin());
  study.set("loss", "distance").set("dimension", 8).set("horizon", 1e5).set("seeds", 128);
  study.add_learner({{"algorithm", "convex"}, {"scale", {"cautious", "ons"}}});

  const cabsim::Table summary = cabsim::run(study).summary;
  for (std::size_t row = 1; row < summary.rows(); row += 2) {
    std::cout << summary.texts("scale")[row] << ' ' << summary.reals("mean_regret")[row] << '\n';
  }
}
