#include <cabsim/cabsim.hpp>
#include <iostream>

int main() {
  const Eigen::Vector2d secret(3, -4);
  const auto black_box = [&](const Eigen::Vector2d& w) { return 1000 + (w - secret).norm(); };

  cabsim::Learner learner({{"algorithm", "convex"},
                           {"estimator", "centered"},
                           {"step", "adaptive"},
                           {"dimension", 2},
                           {"horizon", 50'000},
                           {"lipschitz", 1}});
  Eigen::Vector2d sum = Eigen::Vector2d::Zero();
  while (learner.rounds() < 50'000) {
    const Eigen::VectorXd w = learner.ask();
    learner.tell(black_box(w), black_box(Eigen::Vector2d::Zero()));
    sum += w;
  }
  std::cout << sum.transpose() / 50'000 << '\n';  // the mean play, near the secret
}
