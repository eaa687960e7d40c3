#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

class Totals : public OnEachBackend {};
CABSIM_ON_EACH_BACKEND(Totals);

/// It sums the raw losses that it sees.
const Settings adding{{"domain", "ball"},
                      {"track", "total"},
                      {"start", "total = 0"},
                      {"round", "total += play(0.3)"}};

TEST_P(Totals, MeanLossIsTheTotalBeforeTheShift) {
  TempFolder folder;
  const std::string data = "; data=" + folder.write("rows", "1 1:1\n-1 1:3 3:4\n-1 2:2\n");
  std::vector<std::string> environments{"loss=smooth-distance; noise=0.7; lipschitz=2",
                                        "loss=squared" + data};
  if (GetParam() != "cuda") {
    environments.insert(environments.end(),
                        {"target_norm=3; flip_every=7", "noise=0.5", "noise=0.5; target_norm=0",
                         "loss=linear; noise=0.5", "loss=quadratic; noise=0.5; flip_every=7",
                         "loss=logistic" + data, "loss=hinge" + data,
                         "loss=formula; formula=norm(w) + t; lipschitz=1"});
  }
  for (const std::string& environment : environments) {
    const Results results = run_on(
        *backend,
        study_of(adding, "seeds=3; horizon=30; precision=float64; feedback=raw;" + environment));
    EXPECT_THAT(
        results.curves.reals("mean_loss"),
        ::testing::Pointwise(::testing::DoubleNear(1e-9), results.curves.reals("mean_total")))
        << environment;
    EXPECT_EQ(results.summary.reals("mean_loss").back(), results.curves.reals("mean_loss").back());
  }
}

TEST(MeanLoss, OfANoisyDistanceThatFlipsHasTheRightExpectation) {
  for (const std::string dimension : {"1", "2", "9"}) {
    const Results results = results_of(study_of(
        adding, "seeds=256; feedback=raw; noise=2; flip_every=25; dimension=" + dimension));
    // Each of 50 reversed rounds adds a variance of at most noise² = 4.
    EXPECT_NEAR(results.summary.reals("mean_loss").back(), last_tracked(results, "total"),
                4 * std::sqrt(50 * 4.0 / 256));
  }
}

TEST_P(Totals, TheMovingTargetIsReversedWithTheLoss) {
  const Study study =
      study_of({{"round", "play(0)"}},
               "seeds=3; horizon=20; target_norm=2; flip_every=5; moving_target=true");
  const Results known = run_on(*backend, study);
  EXPECT_NEAR(mean_of(known, "moving_target"), 40, 1e-9);
  EXPECT_NEAR(mean_of(known, "target"), 0, 1e-9);
  // It is 2·noise from each pₜ.
  const Results noisy = run_on(
      *backend,
      changed(study,
              "noise=0.25; feedback=raw; track=total; start=total = 0; round=total += play(0)"));
  EXPECT_NEAR(mean_of(noisy, "moving_target"), last_tracked(noisy, "total") - 10, 1e-3);
}

TEST(MovingTarget, IsRefusedWithData) {
  EXPECT_THAT(refusal_of(data_study(heart_scale, "moving_target=true")),
              HasSubstr("no target to move"));
}

TEST(LongRounding, ThatTheIntervalHidesIsWarnedOf) {
  // With a step of 1 the learner sits on the target from round 2, so its regret is ℓ(0) = 450.
  const Study study = study_with(
      "algorithm=gradient-descent; eta=1; radius=40; loss=quadratic; target_norm=30; horizon=1e6");
  EXPECT_THAT(warning_of(results_of(study).warnings, "rounding"),
              HasSubstr("precision = \"float64\""));
  const Results exact = results_of(changed(study, "precision=float64"));
  EXPECT_NEAR(mean_of(exact, "target"), 450, 1e-4);
  EXPECT_EQ(warning_of(exact.warnings, "rounding"), "none");
  EXPECT_EQ(warning_of(results_of(changed(study, "horizon=100")).warnings, "rounding"), "none");
}

TEST(Rounding, OfALargeOffsetMattersOnlyWhereTheLearnerSeesIt) {
  const Study study =
      study_with("algorithm=two-point; loss=formula; formula='norm(w - p) + 1e6'; lipschitz=1");
  EXPECT_EQ(warning_of(results_of(study).warnings, "rounding"), "none");
  EXPECT_NE(warning_of(results_of(changed(study, "feedback=raw")).warnings, "rounding"), "none");
}

}  // namespace
}  // namespace cabsim::testing
