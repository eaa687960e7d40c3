// The ways in which a plain implementation of these learners goes wrong or misleads.
#include "host/stats/statistics.hpp"
#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;

TEST(LongTraps, Float32LeavesTheOriginDespiteCancellation) {
  const Results results =
      results_of(study_with("horizon=2e4; dimension=2; target_norm=1000; v_min=1e-18; delta=0.2"));
  EXPECT_GT(results.curves.reals("mean_scale").back(), 500);
}

TEST(LongTraps, RunawayWealthStaysFiniteAndIsReportedAsCapped) {
  const Results results =
      results_of(study_with("algorithm=linear; loss=linear; drift=0.9; horizon=1e4"));
  EXPECT_LT(mean_of(results, "origin"), -1e15);
  EXPECT_GT(mean_of(results, "origin"), -1e16);
  EXPECT_EQ(results.summary.integers("capped_seeds")[0], 32);
  EXPECT_THAT(warning_kinds(results.warnings), Contains("capped"));
}

TEST(LongTraps, ASeedThatCarriesTheMeanIsWarnedOf) {
  const Results results = results_of(
      study_with("algorithm=linear; loss=linear; drift=0.03; noise=0.5; horizon=2000; seeds=64"));
  EXPECT_LT(mean_of(results, "origin"), 3 * results.summary.reals("median")[0]);
  EXPECT_TRUE(has_heavy_tail(results.regret_of(0)));
  EXPECT_THAT(warning_kinds(results.warnings), Contains("heavy-tail").Times(1));
}

TEST(LongTraps, Float32SumsKeepUpWithFloat64) {
  Study study = study_with("horizon=3e6; dimension=2; step=adaptive; scale=['ons', 'kt']");
  const Results narrow = results_of(study);
  const Results wide = results_of(study.set("precision", "float64"));
  for (const int cell : {0, 1})
    EXPECT_NEAR(mean_of(narrow, "target", cell) / mean_of(wide, "target", cell), 1, 1e-3);
}

TEST(LongTraps, ALearnerThatNeverMovesIsExplainedInAdvance) {
  const Results stuck = results_of(data_study(heart_scale, "horizon=1e5"));
  EXPECT_GT(mean_of(stuck, "origin"), -10);
  ASSERT_THAT(warning_kinds(stuck.warnings), Contains("at-origin").Times(1));
  EXPECT_THAT(stuck.warnings[0].message, HasSubstr("convex-smooth"));
  EXPECT_THAT(warning_kinds(make_plan(data_study(heart_scale, "horizon=1e7")).warnings),
              Contains("at-origin"));
  EXPECT_THAT(results_of(data_study(heart_scale, "horizon=1e5; algorithm=convex-smooth")).warnings,
              IsEmpty());
}

TEST(Warnings, NameWhatIsKnownInAdvance) {
  const auto kinds = [](const std::string& overrides) {
    return warning_kinds(make_plan(study_with("horizon=1e6;" + overrides)).warnings);
  };
  EXPECT_THAT(kinds(""), IsEmpty());
  EXPECT_THAT(kinds("delta=0.5"), Contains("at-origin"));
  EXPECT_THAT(kinds("domain=box; delta=0.55"), Contains("no-room"));
  EXPECT_THAT(kinds("domain=l1-ball"), Contains("outside-domain"));
  EXPECT_THAT(kinds("v_max=0.5"), Contains("outside-domain"));
  EXPECT_THAT(kinds("algorithm=convex-smooth; loss=smooth-distance; domain=ball"),
              Contains("no-theorem"));
  EXPECT_THAT(kinds("seeds=8"), Contains("few-seeds"));
}

TEST(Warnings, NameALearnerThatHadNoTimeToLeave) {
  const Study study = study_with("delta=0.01; step=adaptive; horizon=200; target_norm=10");
  EXPECT_THAT(make_plan(study).warnings, IsEmpty());
  EXPECT_THAT(warning_kinds(results_of(study).warnings), Contains("at-origin"));
}

struct Coverage {
  double unwarned;
  double unwarned_share;
  double warned;
};

/// Runs 500 studies of 64 seeds, and takes the mean of 64,000 other seeds as the truth.
Coverage coverage_of(const std::string& overrides) {
  const Study study = study_with("seeds=64; horizon=2000;" + overrides);
  const double truth =
      mean_of(results_of(Study(study).set("seeds", 64'000).set("base_seed", 0)), "target");
  std::array<double, 2> count{};
  std::array<double, 2> covered{};
  for (int base_seed = 1; base_seed <= 500; ++base_seed) {
    const Results results = results_of(Study(study).set("base_seed", base_seed));
    const std::size_t warned = results.warnings.empty() ? 0 : 1;
    ++count[warned];
    covered[warned] +=
        results.summary.reals("ci_low")[1] <= truth && truth <= results.summary.reals("ci_high")[1]
            ? 1
            : 0;
  }
  std::cout << overrides << ": " << covered[0] << " of " << count[0] << " without a warning, "
            << covered[1] << " of " << count[1] << " with one\n";
  return {covered[0] / count[0], count[0] / 500, covered[1] / count[1]};
}

TEST(LongCoverage, IsNear95PercentWithoutAWarning) {
  for (const std::string overrides :
       {"dimension=2; step=adaptive", "algorithm=flaxman",
        "algorithm=convex-smooth; loss=smooth-distance",
        "algorithm=linear; loss=linear; noise=0.5; drift=0.2; domain=ball",
        "algorithm=linear; loss=linear; noise=0.5; drift=0.04; domain=ball"}) {
    const Coverage coverage = coverage_of(overrides);
    EXPECT_NEAR(coverage.unwarned, 0.95,
                4 * std::sqrt(0.95 * 0.05 / (500 * coverage.unwarned_share)))
        << overrides;
    EXPECT_GT(500 * coverage.unwarned_share, 100) << "too few studies to judge: " << overrides;
  }
}

TEST(LongCoverage, IsPoorWhereTheWarningIsGiven) {
  const Coverage coverage = coverage_of("algorithm=linear; loss=linear; noise=0.5; drift=0.03");
  EXPECT_LT(coverage.unwarned_share, 0.02);
  EXPECT_LT(coverage.warned, 0.8);
}

}  // namespace
}  // namespace cabsim::testing
