#include <random>

#include "tests/support/helpers.hpp"
#include "tests/support/scalar_instance.hpp"

namespace cabsim::testing {
namespace {

TEST(KtBettor, WealthHasItsClosedForm) {
  std::mt19937_64 random(2);
  math::Bankroll<double> state{.wealth = 3};
  double x = 0;
  for (int t = 1; t <= 500; ++t) {
    const double h = random() % 10 < 3 ? 1 : -1;
    math::KtBettor::update(state, h, static_cast<double>(t));
    x -= h;
    const double expected = std::log(3 / M_PI) + t * std::log(2) + std::lgamma((t + 1 + x) / 2) +
                            std::lgamma((t + 1 - x) / 2) - std::lgamma(t + 1);
    ASSERT_NEAR(std::log(state.wealth), expected, 1e-10) << t;
  }
}

TEST(KtBettor, MeetsItsRegretBound) {
  std::mt19937_64 random(3);
  constexpr int rounds = 2000;
  for (const double bias : {0.0, 0.03, -0.3}) {
    math::Bankroll<double> state{.wealth = 1};
    double sum = 0;
    for (int t = 1; t <= rounds; ++t) {
      const double h = std::uniform_real_distribution(bias - 0.7, bias + 0.7)(random);
      math::KtBettor::update(state, h, static_cast<double>(t));
      sum += h;
    }
    for (const double u : {-100.0, -1.0, 0.0, 0.01, 100.0}) {
      EXPECT_LE(1 - state.wealth - u * sum,
                std::abs(u) * std::sqrt(rounds * std::log1p(24 * std::pow(rounds * u, 2))) + 1);
    }
  }
}

TEST(Bettors, NeverGoIntoDebt) {
  for (const auto kind : {math::ScaleKind::ons, math::ScaleKind::kt}) {
    ScalarInstance one(1);
    one.recipe.scale = kind;
    one.parameters = {.inverse_bound = 1, .initial_wealth = 1, .v_min = 1e-12};
    one.self().start();
    for (std::uint64_t t = 1; t <= 300; ++t) {
      one.self().learn_scale(one.self().bet() > 0 ? 5 : -5, 1e12,
                             t);  // against every bet, and past the bound
      ASSERT_GT(one.state.bankroll.wealth, 0);
    }
    EXPECT_LT(one.state.bankroll.wealth, 1);
    EXPECT_EQ(one.state.largest_feedback, 5);
  }
}

TEST(LongSums, KeepTheirDigitsInFloat32) {
  math::LongSum<float> sum{1e9F, 0, 0};
  float plain = 1e9F;
  for (std::uint64_t round = 1; round <= 64'000; ++round) {
    sum.add(0.3F);
    plain += 0.3F;
    if (round % math::settle_period == 0) sum.settle();
  }
  EXPECT_NEAR(double{sum.high} + sum.low - 1e9, 19200, 0.1);
  EXPECT_EQ(plain, 1e9F);
}

}  // namespace
}  // namespace cabsim::testing
