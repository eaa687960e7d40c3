#include "host/output/results_file.hpp"
#include "host/stats/ledger.hpp"
#include "host/stats/statistics.hpp"
#include "tests/support/rounds.hpp"

namespace cabsim::testing {
namespace {

const std::string with_metrics = R"toml(
[environment]
loss = "distance"
start = "own = gauss()"
[[learner]]
parameters = { mean = [1, 2] }
round = "y = mean * t\nplay(0)"
track = "y"
[metrics]
Grows = "own * t"
regret = "t"
)toml";

TEST(Metrics, HaveErrorBarsAndQuantilesInEachRecordedRound) {
  const Results results = results_of(study_in(with_metrics, "seeds=150; horizon=10"));
  std::vector<double> last = last_values(results, "Grows", 1);
  std::ranges::sort(last);
  const Table& table = results.metrics;
  ASSERT_EQ(table.rows(), 2 * 3 * recorded_rounds(10, 1000).size());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double share = static_cast<double>(table.integers("round")[row]) / 10;
    if (table.texts("metric")[row] == "y") {
      EXPECT_NEAR(table.reals("q95")[row],
                  10 * share * static_cast<double>(table.integers("cell")[row] + 1), 1e-12);
    }
    if (table.texts("metric")[row] != "Grows") continue;
    EXPECT_NEAR(table.reals("mean")[row], share * moments_of(last).mean(), 1e-12);
    EXPECT_NEAR(table.reals("std_error")[row], share * moments_of(last).std_error(), 1e-12);
    for (const auto& [column, level] : {std::pair{"q05", 0.05}, {"median", 0.5}, {"q95", 0.95}})
      EXPECT_NEAR(table.reals(column)[row], share * quantile(last, level), 1e-12);
  }
  EXPECT_THAT(refusal_of([&] { std::ignore = results.last_of("grows"); }), HasSubstr("no metric"));
}

TEST(Metrics, ReachTheTerminalTheFilesAndTheFigures) {
  TempFolder folder;
  folder.write("study.toml", study_in(with_metrics).text());
  EXPECT_THAT(folder.cabsim("run study.toml --out out").output,
              ::testing::ContainsRegex("formula +2 +regret +40 +0 +40"));
  const std::string csv = folder.read("out/metrics.csv");
  EXPECT_THAT(
      csv.substr(0, csv.find('\n')),
      ::testing::EndsWith(
          ",parameter_mean,precision,metric,round,mean,std_error,q05,median,q95,ci_low,ci_high"));
  EXPECT_EQ(load(folder / "out").last_metrics, results_of(study_in(with_metrics)).last_metrics);
  for (const std::string name : {"Grows", "metric_regret", "y"})
    EXPECT_THAT(folder.read("out/figures/" + name + "_over_time.svg"), HasSubstr("</svg>"));
  EXPECT_THAT(folder.read("out/report.html"), HasSubstr("Metrics at the horizon"));

  ASSERT_EQ(
      folder.cabsim("run study.toml --out out --force --no-report --set metrics={} --set track=[]")
          .status,
      0);
  EXPECT_FALSE(std::filesystem::exists(folder / "out/metrics.csv"));
}

TEST(Metrics, OfAboutOneDecadeHaveSeveralMarksOnTheirAxis) {
  TempFolder folder;
  folder.write("study.toml", study_in(with_metrics).text());
  ASSERT_EQ(folder.cabsim("run study.toml --out out --set metrics.gap=1.2/t").status, 0);
  EXPECT_THAT(folder.read("out/figures/gap_over_time.gp"),
              HasSubstr("set ytics (0.05, 0.1, 0.2, 0.5, 1)"));
}

TEST(Metrics, CostNothingInOtherRounds) {
  const auto code_with = [](const std::string& metric) {
    return make_plan(study_with("metrics.m=" + metric)).cells.at(0).learner.program.learner->code;
  };
  const auto cheap = code_with("t");
  const auto dear = code_with("sum(eigh(outer(played, played))[0])");
  EXPECT_EQ(dear->sections[formula::round_section].size(),
            cheap->sections[formula::round_section].size());
  EXPECT_GT(dear->sections[formula::recorded_section].size(),
            cheap->sections[formula::recorded_section].size());
}

TEST(Metrics, ThatAreNaNAreNamedAndLoseNothingElse) {
  const Results results = results_of(study_with("metrics.root=sqrt(9 - t); metrics.time=t"));
  EXPECT_THAT(warning_of(results.warnings, "metric-not-finite"),
              HasSubstr("the metric root is NaN in round 10 of seed 0"));
  EXPECT_EQ(warning_of(results.warnings, "not-finite"), "none");
  EXPECT_THAT(last_values(results, "time"), all_near(100));
  EXPECT_NEAR(results.metrics.reals("median").at(0), std::sqrt(8), 1e-6);
  EXPECT_EQ(results.regret, results_of(study_with("metrics.time=t")).regret);
}

TEST(Metrics, CanChooseATunedLearner) {
  const Study study = study_in(R"toml(
[environment]
loss = "distance"
[[learner]]
parameters = { k = [0, 0.5, 1, 2] }
round = "play(k * unit(ones()))"
tune = "k"
[metrics]
time = "t"
from_half = "abs(norm(played) - 0.5)"
)toml");
  EXPECT_EQ(results_of(study).summary.reals("k").at(0), 1);
  const Results results = results_of(changed(study, "tune_by=from_half"));
  EXPECT_EQ(results.summary.reals("k").at(0), 0.5);
  EXPECT_NEAR(results.tuning.reals("mean_tune_by").back(), 1.5, 1e-9);
  EXPECT_THAT(last_values(results, "from_half"), all_near(0));
  EXPECT_THAT(refusal_of(changed(study, "tune_by=from_hlaf")),
              HasSubstr("did you mean \"from_half\""));
}

class MetricsOn : public OnEachBackend {};
CABSIM_ON_EACH_BACKEND(MetricsOn);

const std::string both_losses =
    "seeds=2; horizon=3; precision=float64; optimum=false; metrics.train=data_loss(index); "
    "metrics.test=test_loss(index); ";

TEST_P(MetricsOn, TestDataIsLaidOutAndScaledAsTheData) {
  TempFolder folder;
  // The features are a, which has mean 2 and deviation 1, then blue and red, which become ±1.
  const std::string train = folder.write("train.csv", "a,colour,label\n1,red,yes\n3,blue,no\n");
  const std::string test =
      folder.write("test.csv", "label,colour,a\nno,RED,5\nno,green,2\nyes,blue,0\n");
  const Results results = run_on(
      *backend,
      data_study(train,
                 both_losses +
                     "loss=hinge; categories=one-hot; normalize=standardize; test_data=" + test));
  EXPECT_THAT(last_values(results, "train"), all_near(1));
  EXPECT_THAT(last_values(results, "test"), all_near((5 + 0 + 4) / 3.0));
}

TEST_P(MetricsOn, SparseTestDataTakesTheDatasIndices) {
  TempFolder folder;
  const std::string train = folder.write("train", "2 0:1 19:1\n4 5:1\n7 1:2\n");
  const std::string test = folder.write("test", "1 1:3 30:9\n0.5 19:1\n");
  const Results results =
      run_on(*backend, data_study(train, both_losses + "loss=absolute; test_data=" + test));
  EXPECT_THAT(last_values(results, "train"), all_near((19 + 2 + 3) / 3.0));
  EXPECT_THAT(last_values(results, "test"), all_near((5 + 19.5) / 2));
}

TEST(TestData, ThatDoesNotFitIsRefused) {
  TempFolder folder;
  const std::string train = folder.write("train.csv", "a,b,label\n1,2,yes\n3,1,no\n");
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"a,c,label\n1,2,yes\n", "has a column \"b\""},
           {"1,2\n3,4\n", "this file has 2 columns, and the data has 3"},
           {"a,b,label\n1,2,maybe\n", "test.csv:2"},
           {"a,b,label\n1,,yes\n2,3,no\n", "test.csv:2"},
           {"1 1:2\n", "only one of"}}) {
    EXPECT_THAT(
        refusal_of(data_study(train, both_losses + "test_data=" + folder.write("test.csv", text))),
        HasSubstr(cause));
  }
  EXPECT_THAT(refusal_of(data_study(train, both_losses)), HasSubstr("test_loss needs `test_data`"));
}

}  // namespace
}  // namespace cabsim::testing
