#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

Settings black_box_with(Settings settings) {
  settings.insert(settings.end(), {{"dimension", 3}, {"horizon", 100}, {"lipschitz", 1}});
  return settings;
}

TEST(FormulaAskAndTell, FollowsTheEngineWithSeveralAsksToARound) {
  const Settings learner{{"domain", "box"}, {"start", "x = 0.1 * normal()"}, {"round", R"(
s = sphere()
y = play(x + 0.1 * s)
if uniform() < 0.5:
    y = (y - play(x - 0.1 * s)) / 2
x = project(x - y * s / sqrt(t), 0.8)
size = norm(x)
)"}};
  LearnerBatch batch(black_box_with(learner), 4);
  const auto loss_of = [](std::span<const double> w) {
    return -0.5 * (w[0] + w[1] + w[2]) / std::sqrt(3);
  };
  std::vector<double> totals(4);
  while (batch.rounds() < 100) {
    std::array<std::set<double>, 4> distinct;  // an instance whose plays are over repeats its point
    for (const std::uint64_t round = batch.rounds(); batch.rounds() == round;) {
      const auto points = batch.ask();
      std::vector<double> losses;
      for (std::size_t i = 0; i < 4; ++i)
        distinct.at(i).insert(losses.emplace_back(loss_of(points.subspan(3 * i, 3))));
      batch = LearnerBatch::restore(batch.save());
      batch.tell(losses);
    }
    for (std::size_t i = 0; i < 4; ++i) {
      for (const double loss : distinct.at(i))
        totals[i] += loss / static_cast<double>(distinct.at(i).size());
    }
  }
  const Results engine = results_of(study_of(learner, "seeds=4; loss=linear; precision=float64"));
  EXPECT_THAT(totals, ::testing::Pointwise(::testing::DoubleNear(1e-9), engine.regret_of(0)));
}

TEST(FormulaAskAndTell, RefusesGradientsAndNamesANaN) {
  EXPECT_THAT(refusal_of([] { Learner(black_box_with({{"round", "gradient(0)"}})); }),
              HasSubstr("only losses"));
  Learner learner(black_box_with({{"round", "a = 1.5 - t\nplay(sqrt(a))"}}));
  learner.tell(0 * learner.ask()[0]);
  EXPECT_THAT(refusal_of([&] { learner.ask(); }),
              HasSubstr("a NaN began in round 2, at Learner: round, line 2, column 6"));
}

TEST(FormulaAskAndTell, OffersNoListInPlaceOfAParametersList) {
  const Settings listed{{"round", "play(eta)"},
                        {"parameters", Setting::table({{"eta", std::vector{1.0, 2.0}}})}};
  EXPECT_THAT(refusal_of([&] { Learner(black_box_with(listed)); }),
              ::testing::EndsWith("or an array such as { value = [1, 2] }"));
}

TEST(FormulaAskAndTell, NamesTheInstanceWhoseLossBeganANaN) {
  LearnerBatch batch(black_box_with({{"round", "y = play(ones())\nplay(sqrt(y))"}}), 20);
  std::vector<double> losses(20, 1);
  losses[18] = -1;
  batch.ask();
  batch.tell(losses);
  const std::string before = batch.save();
  EXPECT_THAT(refusal_of([&] { batch.ask(); }),
              ::testing::AllOf(HasSubstr("instance 18"), HasSubstr("round, line 2, column 6")));
  EXPECT_TRUE(batch.save() == before);
}

}  // namespace
}  // namespace cabsim::testing
