#include <fmt/format.h>

#include <numbers>

#include "host/output/results_file.hpp"
#include "host/stats/statistics.hpp"
#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

/// Two learners, of which one is tuned, on problems of very different noise.
Study study_with_goal(const std::string& overrides = "relative_error=0.008") {
  return study_with(
      "seeds=40000; horizon=30; dimension=2; noise=[0.05, 1]; learner.1.algorithm=flaxman;" +
          overrides,
      "[[learner]]\nname = 'tuned'\nalgorithm = 'flaxman'\nstep = [0.01, 0.03]\ntune = 'step'\n");
}

double relative_error_of(const Results& results, std::size_t row) {
  const double mean = results.summary.reals("mean_regret")[row];
  return (results.summary.reals("ci_high")[row] - mean) / std::abs(mean);
}

TEST(SeedGoal, EachProblemStopsAtTheFirstLookThatIsEnoughAndHasThatRunsNumbers) {
  const Results results = results_of(study_with_goal());
  std::set<std::int64_t> counts;
  for (const std::int64_t cell : {0, 1}) {
    const std::int64_t seeds = results.summary.integers("seeds")[row_of(results, "target", cell)];
    counts.insert(seeds);
    const Results fixed = results_of(study_with_goal(fmt::format("seeds={}", seeds)));
    const std::int64_t look_before = seeds % 3 == 0 ? seeds / 3 * 2 : seeds / 4 * 3;
    const Results earlier = results_of(study_with_goal(fmt::format("seeds={}", look_before)));
    double worst_earlier = 0;
    for (const std::int64_t learner : {0, 2}) {
      const std::size_t row = row_of(results, "target", cell + learner);
      EXPECT_LE(relative_error_of(results, row), 0.008);
      EXPECT_TRUE(std::ranges::equal(results.regret_of(row), fixed.regret_of(row)));
      for (const char* column : {"mean_regret", "ci_low", "q95"})
        EXPECT_EQ(results.summary.reals(column)[row], fixed.summary.reals(column)[row]);
      worst_earlier = std::max(worst_earlier, relative_error_of(earlier, row));
    }
    if (seeds > 512) {
      EXPECT_GT(worst_earlier, 0.008);
    }
  }
  EXPECT_EQ(counts.size(), 2);
  EXPECT_EQ(results.seeds, *counts.rbegin());
  EXPECT_LT(results.seeds, 40000);
}

TEST(SeedGoal, GivesTheSameBytesWithAnyThreadsAndLoadsAgain) {
  const TempFolder folder;
  run(study_with_goal(), {.backend = "cpu", .threads = 3, .out = folder / "out", .report = false});
  std::vector<std::string> steps;
  const Results alone = run(
      study_with_goal(), {.backend = "cpu", .threads = 1, .on_note = [&](const std::string& text) {
                            steps.push_back(text);
                          }});
  EXPECT_THAT(steps, ::testing::Contains("2 problems open: playing up to 512 seeds").Times(1));
  EXPECT_TRUE(folder.read("out/results.h5") == encode_results(alone));
  EXPECT_EQ(load(folder / "out").regret_of(0).size(), alone.summary.integers("seeds")[0]);
}

/// The seeds that a metric needs, whose value is drawn once.
Results results_for_metric(const std::string& value, const std::string& overrides = "") {
  return results_of(
      study_with("seeds=3000; horizon=1; relative_error=0.05; relative_error_of=Drawn;"
                 "metrics.other=t; metrics.Drawn=u; environment.start=u = " +
                 value + ";" + overrides));
}

TEST(SeedGoal, FollowsANamedMetric) {
  // 1.96²/0.05² = 1,537 seeds, give or take a look.
  const Results results = results_for_metric("1 + gauss()");
  EXPECT_THAT(results.seeds, ::testing::AnyOf(1536, 2048));
  EXPECT_EQ(results.last_of("Drawn").size(), results.seeds);
  EXPECT_EQ(results_for_metric("7").seeds, 512);
  EXPECT_EQ(results_for_metric("7", "seeds=70").seeds, 70);
}

TEST(SeedGoal, DoesNotStopOnASampleThatMayHaveMissedTheTail) {
  EXPECT_EQ(results_for_metric("0").seeds, 3000);
  EXPECT_GT(results_for_metric("100 + (uniform() < 0.015)").seeds, 512);
}

TEST(SeedGoal, SaysWhatItCouldNotReach) {
  const auto warning = [](const Results& results) {
    const auto found = std::ranges::find(results.warnings, "imprecise", &Warning::kind);
    return found == results.warnings.end() ? "none" : found->message;
  };
  EXPECT_EQ(warning(results_for_metric("1 + gauss()")), "none");
  EXPECT_THAT(
      warning(results_for_metric("1 + gauss()", "relative_error=0.01")),
      ::testing::ContainsRegex("after 3,000 seeds.*Raise `seeds` to about [34][0-9],[0-9]{3},"));
  EXPECT_THAT(warning(results_for_metric("gauss()")), HasSubstr("may be 0"));
  EXPECT_THAT(warning(results_for_metric("sqrt(gauss())")), HasSubstr("has no interval"));
}

TEST(SeedGoal, RefusesWhatItCannotGoBy) {
  EXPECT_THAT(refusal_of(study_with("relative_error=5")), HasSubstr("relative_error"));
  EXPECT_THAT(refusal_of(study_with("relative_error_of=gap")),
              HasSubstr("relative_error is missing"));
  EXPECT_THAT(refusal_of(study_with("relative_error=0.1; relative_error_of=gapp; metrics.gap=t")),
              HasSubstr("did you mean"));
  TempFolder folder;
  folder.write("s.toml", study_with("").text());
  EXPECT_THAT(folder.cabsim("run s.toml --set relative_error=0.1 --shard 0/2").output,
              HasSubstr("under MPI"));
}

TEST(SeedGoal, ASlopeKeepsTheErrorOfItsPointWithFewerSeeds) {
  const std::vector<double> few{1, 3, 1, 3};
  const std::vector<double> many(400, 8);
  const std::vector<double> x{1, std::numbers::e};
  // The logarithm of the first mean has an error of about 1/(2·√4).
  EXPECT_NEAR(fit_power_law(x, {few, many}).margin, 1.966 * 0.25, 0.01);
}

/// The share of 1,000 studies whose last interval holds `truth`, and that of its twin with half the
/// width.
std::pair<double, double> coverage_with_goal(const std::string& overrides,
                                             std::optional<double> truth = {}) {
  const Study study = study_with("curve_points=0;" + overrides);
  if (!truth)
    truth = mean_of(results_of(changed(study, "seeds=400000; base_seed=0; relative_error=1e-6")),
                    "target");
  double covered = 0;
  double by_twin = 0;
  double seeds = 0;
  for (int base_seed = 1; base_seed <= 1000; ++base_seed) {
    const Results results =
        results_of(Study(study).set("seeds", 20'000).set("base_seed", base_seed));
    const Table& table = results.metrics.rows() > 0 ? results.metrics : results.summary;
    const double low = table.reals("ci_low").back();
    const double high = table.reals("ci_high").back();
    const double miss = std::abs((low + high) / 2 - *truth) / ((high - low) / 2);
    covered += miss <= 1 ? 1e-3 : 0;
    by_twin += miss <= 0.5 ? 1e-3 : 0;
    seeds += 1e-3 * static_cast<double>(results.seeds);
  }
  std::cout << overrides << ": " << covered << " with " << seeds << " seeds on average\n";
  return {covered, by_twin};
}

TEST(LongCoverage, HoldsWhenTheSeedsStopAtARelativeError) {
  const std::string of_metric =
      "horizon=1; relative_error=0.1; relative_error_of=m; metrics.m=u; environment.start=u = ";
  for (const auto& [covered, by_twin] :
       {coverage_with_goal("horizon=100; algorithm=flaxman; relative_error=0.002"),
        coverage_with_goal("horizon=100; dimension=2; step=adaptive; relative_error=0.0015"),
        coverage_with_goal(of_metric + "0.75 + gauss()", 0.75),
        coverage_with_goal(of_metric + "exp(gauss())", std::exp(0.5)),
        coverage_with_goal(of_metric + "10 + gauss() + 30 * (uniform() < 0.01)", 10.3)}) {
    const double error = std::sqrt(0.95 * 0.05 / 1000);
    EXPECT_NEAR(covered, 0.95, 4 * error);
    EXPECT_LT(by_twin, 0.95 - 4 * error);
  }
}

}  // namespace
}  // namespace cabsim::testing
