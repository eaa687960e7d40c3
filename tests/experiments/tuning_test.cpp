#include <numeric>

#include "host/stats/statistics.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

/// It plays k·e, so the best k is the target's norm.
Study stuck_at_k(const std::string& overrides) {
  return study_of({{"round", "play(k * unit(ones()) + 0 * j)"},
                   {"parameters", Setting::table({{"k", {1, 2, 3, 4}}, {"j", {0, 1}}})},
                   {"tune", "k"}},
                  "horizon=5;" + overrides);
}

TEST(Tune, PicksTheBestForEachEnvironmentAndRecordsTheGrid) {
  const Results results =
      results_of(stuck_at_k("target_norm=[2.1, 9]").add_learner({{"algorithm", "flaxman"}}));
  ASSERT_EQ(results.axes.rows(), 6);
  EXPECT_FALSE(results.axes.has("k"));
  EXPECT_EQ(results.summary.texts("tuned")[row_of(results, "target", 0)], "k = 2");
  EXPECT_EQ(results.summary.reals("k")[row_of(results, "target", 1)], 4);
  EXPECT_NEAR(mean_of(results, "target", 0), 0.5, 1e-4);
  EXPECT_EQ(results.tuning.rows(), 2 * 16);
  EXPECT_EQ(std::ranges::count(results.tuning.flags("chosen"), 1), 2 * 4);
  std::vector<std::int64_t> on_edge;
  for (const Warning& warning : results.warnings) {
    if (warning.kind == "tuning-edge") on_edge.push_back(warning.cell);
  }
  EXPECT_THAT(on_edge, ::testing::UnorderedElementsAre(1, 3));
  EXPECT_THAT(warning_of(results.warnings, "tuning-edge"), HasSubstr("the best k is the largest"));
}

TEST(Tune, ReportsWhatTheWinnerGivesWithoutIt) {
  const Study study = study_with("algorithm=flaxman; step=[1e-5, 0.03, 10]; delta=[0.1, 0.5]");
  const Results tuned = results_of(changed(study, "tune=['eta', 'delta']"));
  const Results plain = results_of(Study(study)
                                       .set("step", tuned.summary.reals("eta").front())
                                       .set("delta", tuned.summary.reals("delta").front()));
  EXPECT_EQ(tuned.summary.reals("eta").front(), 0.03);
  EXPECT_EQ(tuned.regret, plain.regret);
}

TEST(Tune, IsNotFlatteredAmongEqualLearners) {
  // Candidate k plays the k-th normal vector of each round, so each has a mean regret of 0.
  std::vector<int> candidates(10);
  std::iota(candidates.begin(), candidates.end(), 1);
  const Study study = study_of({{"round", "for _ in range(k):\n  n = normal()\nplay(n)"},
                                {"parameters", Setting::table({{"k", candidates}})},
                                {"tune", "k"}},
                               "loss=linear; horizon=1; seeds=8; dimension=1");
  std::vector<double> reported;
  std::vector<double> flattered;
  for (int base_seed = 1; base_seed <= 60; ++base_seed) {
    const Results results = results_of(Study(study).set("base_seed", base_seed));
    reported.push_back(mean_of(results, "origin"));
    const auto& chosen = results.tuning.flags("chosen");
    flattered.push_back(
        results.tuning.reals("mean_regret")
            .at(static_cast<std::size_t>(std::ranges::find(chosen, 1) - chosen.begin())));
  }
  EXPECT_LT(standard_errors_off(reported, 0), 3);
  EXPECT_GT(standard_errors_off(flattered, 0), 10);
}

TEST(Tune, NeverPicksANaNAndNamesWhatItCannotTune) {
  const Results results = results_of(stuck_at_k("round=play(sqrt(k - 2.5) + j)"));
  EXPECT_EQ(results.summary.reals("k").front(), 3);
  EXPECT_EQ(warning_of(results.warnings, "not-finite"), "none");
  EXPECT_THAT(refusal_of(stuck_at_k("tune=noise; noise=[0, 1]")), HasSubstr("gives no values for"));
  EXPECT_EQ(results_of(stuck_at_k("k=1")).tuning.rows(), 0);
}

TEST(Tune, WritesTheGridAndReplacesOnlyItsOwn) {
  TempFolder folder;
  folder.write("s.toml", stuck_at_k("").text());
  ASSERT_THAT(folder.cabsim("run s.toml --out o").output, HasSubstr("k = 1"));
  EXPECT_THAT(folder.read("o/tuning.csv"), HasSubstr("tuned,reported_cell,chosen\n"));
  EXPECT_EQ(load(folder / "o").tuning.rows(), 16);
  EXPECT_EQ(folder.cabsim("run s.toml --out o --force --set tune=[]").status, 0);
  EXPECT_FALSE(std::filesystem::exists(folder / "o/tuning.csv"));
  folder.write("o/tuning.csv", "mine");
  EXPECT_EQ(folder.cabsim("run s.toml --out o --force --set tune=[]").status, 0);
  EXPECT_EQ(folder.read("o/tuning.csv"), "mine");
}

TEST(Tuning, ACandidateThatLeavesTheDomainCannotWin) {
  const Study study = study_of(
      {{"start", "x = zeros()"},
       {"round", "s = sphere()\ny = play(x + 0.1 * s)\nx = project(x - 0.3 * y * s, room)"},
       {"domain", "ball"}},
      "loss=linear; horizon=1000; seeds=4; learner.parameters.room=[0.5, 0.9, 3]; tune=room");
  const Results results = results_of(study);
  EXPECT_EQ(results.summary.texts("tuned").front(), "room = 0.9");
  EXPECT_THAT(warning_of(results.warnings, "tuning-outside"),
              HasSubstr("room = 3 had a lower loss, but played outside"));
  EXPECT_EQ(warning_of(results.warnings, "tuning-edge"), "none");
  EXPECT_THAT(warning_kinds(results_of(changed(study, "room=[2, 3]")).warnings),
              ::testing::AllOf(::testing::Contains("left-domain"),
                               Not(::testing::Contains("tuning-edge"))));
}

}  // namespace
}  // namespace cabsim::testing
