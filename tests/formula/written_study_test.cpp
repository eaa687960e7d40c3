#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

TEST(FormulaStudies, ParametersAreAxesAndColumnsAndShareTheirCode) {
  const Study study =
      study_of(written_convex, "learner.formula.delta=[0.1, 0.2]; G=[40, 50]; loss=formula")
          .set("formula", "G * norm(w - p) + kappa * norm(w)")
          .set("lipschitz", "G + kappa")
          .set("environment.parameters", Setting::table({{"kappa", {0, 1}}, {"G", 2}}));
  const Plan plan = make_plan(study);
  ASSERT_EQ(plan.cells.size(), 8);
  EXPECT_EQ(plan.cells[7].label, "formula, G = 50, delta = 0.2, kappa = 1");
  EXPECT_EQ(plan.cells[0].learner.program.kind(), plan.cells[7].learner.program.kind());
  const Table summary = results_of(study).summary;
  for (const auto& [column, value] : std::map<std::string, double>{{"delta", 0.2},
                                                                   {"eta", 0.2 / 180},
                                                                   {"G", 50},
                                                                   {"loss_G", 2},
                                                                   {"kappa", 1},
                                                                   {"lipschitz", 3}})
    EXPECT_DOUBLE_EQ(summary.reals(column).back(), value) << column;
}

TEST(FormulaStudies, EachTextAndValueIsInTheFingerprint) {
  const Study study = study_of(
      {{"start", "x = 1"}, {"round", "play(a)"}, {"parameters", Setting::table({{"a", 1}})}},
      "loss=formula; formula=k * norm(w); lipschitz=2; environment.parameters.k=1");
  std::set<std::string> seen{make_plan(study).fingerprint};
  for (const std::string change :
       {"start='x = 2'", "round='play(-a)'", "track=x", "a=2", "a=sqrt(d)", "k=2",
        "formula=k * sum(w)", "lipschitz=3", "smoothness=1", "strong_convexity=1"}) {
    EXPECT_TRUE(seen.insert(make_plan(changed(study, change)).fingerprint).second) << change;
  }
  EXPECT_EQ(make_plan(changed(study, "a=1.0")).fingerprint, make_plan(study).fingerprint);
}

TEST(FormulaStudies, TrackedNumbersAreDrawnAndTheTextIsStored) {
  TempFolder folder;
  folder.write("s.toml",
               study_with("",
                          "[[learner]]\nround = 'regret = play(k * t)'\ntrack = 'regret'\n"
                          "parameters.k = [1, 2]\n")
                   .text());
  ASSERT_EQ(folder.cabsim("run s.toml --out o").status, 0);
  EXPECT_THAT(folder.read("o/figures/tracked_regret_over_time.svg"), HasSubstr("k = 2"));
  EXPECT_THAT(folder.read("o/figures/regret_by_k.svg"), HasSubstr("formula"));
  EXPECT_THAT(folder.read("o/curves.csv"),
              HasSubstr("mean_scale,mean_loss,mean_tracked_regret,ci_low,ci_high\n"));
  EXPECT_THAT(load(folder / "o").study, HasSubstr("regret = play(k * t)"));
}

TEST(ParameterColumns, StayApartWhenAPrefixMakesAnotherName) {
  const Results results = results_of(study_of(
      {{"round",
        "regret = a + loss_a + seeds + parameter_seeds\ntracked_regret = 1\nplay(zeros())"},
       {"parameters",
        Setting::table({{"a", 5}, {"loss_a", 7}, {"seeds", 11}, {"parameter_seeds", 13}})}},
      "track=['regret', 'tracked_regret']; loss=formula; formula='a * loss_a * norm(w - p)'; "
      "lipschitz=9;"
      "environment.parameters={a=[1, 2], loss_a=3}"));
  for (const auto& [column, value] :
       std::map<std::string, double>{{"a", 5},
                                     {"loss_a", 7},
                                     {"parameter_seeds", 13},
                                     {"parameter_parameter_seeds", 11},
                                     {"loss_loss_a", 2},
                                     {"loss_loss_loss_a", 3}})
    EXPECT_EQ(results.summary.reals(column).back(), value) << column;
  EXPECT_THAT(results.axes.texts("loss_loss_a"), ::testing::ElementsAre("1", "2"));
  EXPECT_EQ(last_tracked(results, "tracked_regret"), 1);
  EXPECT_EQ(last_tracked(results, "tracked_tracked_regret"), 36);
}

}  // namespace
}  // namespace cabsim::testing
