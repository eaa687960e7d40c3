#include "host/run/output_size.hpp"
#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

TEST(Curves, HaveIntervalsAlsoWhereAnEarlierReleaseStoredNone) {
  const Results today = results_of(study_with("horizon=100; seeds=3; metrics.gap=loss(played)"));
  // Student's t with two degrees of freedom.
  EXPECT_NEAR(today.metrics.reals("ci_high")[9] - today.metrics.reals("mean")[9],
              4.30265273 * today.metrics.reals("std_error")[9], 1e-8);
  for (const Results& results :
       {today, load(CABSIM_SOURCE_DIR "/tests/fixtures/version1/finished")}) {
    for (const char* column : {"ci_low", "ci_high"})
      EXPECT_DOUBLE_EQ(results.curves.reals(column).back(), results.summary.reals(column).back());
  }
}

TEST(CurvePoints, ThinTheCurvesAndChangeNoNumber) {
  const Study study = study_with("horizon=100; seeds=3; noise=0.5");
  const Results all = results_of(study);
  const Results few = results_of(changed(study, "curve_points=3"));
  EXPECT_THAT(few.curves.integers("round"), ::testing::ElementsAre(6, 25, 100, 6, 25, 100));
  EXPECT_EQ(few.curves.reals("mean_regret")[1], all.curves.reals("mean_regret")[11]);
  EXPECT_NE(few.fingerprint, all.fingerprint);
  EXPECT_EQ(results_of(changed(study, "curve_points=50")).curves.rows(), all.curves.rows());
  for (const Results& other : {few, results_of(changed(study, "curve_points=0"))}) {
    EXPECT_EQ(other.regret, all.regret);
    for (const char* column : {"mean_regret", "std_error", "mean_loss"})
      EXPECT_EQ(other.summary.reals(column), all.summary.reals(column));
  }
  EXPECT_THAT(refusal_of(changed(study, "curve_points=-1")), HasSubstr("curve_points"));
}

TEST(CurvePoints, NoneLeaveAReportWithoutFiguresOverTime) {
  TempFolder folder;
  folder.write("study.toml", study_with("").text());
  for (const std::string axis : {"", " --set target_norm=[1,2]"}) {
    const auto run = folder.cabsim("run study.toml --out out --force --set curve_points=0" + axis);
    ASSERT_EQ(run.status, 0) << run.output;
    EXPECT_EQ(folder.cabsim("report out").status, 0);
    EXPECT_EQ(load(folder / "out").curves.rows(), 0);
    EXPECT_EQ(std::ranges::count(folder.read("out/curves.csv"), '\n'), 1);
    EXPECT_THAT(folder.read("out/report.html"), Not(HasSubstr("over time")));
    EXPECT_EQ(std::filesystem::exists(folder / "out/figures/regret_by_target_norm.svg"),
              !axis.empty());
  }
}

TEST(LongOutputSize, IsForetoldWithinAFifth) {
  const std::string sweep =
      "horizon=300; seeds=4; norms=[1,2,3,4,5,6,7,8,9]; noise=[0.1,0.2,0.3,0.4,0.5,0.6]; "
      "delta=[0.1,0.2,0.3,0.4,0.5]";
  for (const std::string& changes :
       {sweep, sweep + "; curve_points=0", sweep + "; tune=delta",
        std::string("horizon=2; seeds=50000; loss=linear; algorithm=linear")}) {
    const TempFolder folder;
    const Study study = study_with(changes);
    run(study, {.backend = "cpu", .out = folder / "out", .report = false});
    double written = 0;
    for (const auto& file : std::filesystem::directory_iterator(folder / "out"))
      written += static_cast<double>(file.file_size());
    EXPECT_NEAR(output_size(make_plan(study)).total / written, 1, 0.2) << changes;
  }
}

}  // namespace
}  // namespace cabsim::testing
