#include <fmt/format.h>

#include <random>

#include "host/output/csv.hpp"
#include "host/output/results_file.hpp"
#include "host/stats/statistics.hpp"
#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

TEST(Statistics, MatchHandComputedValues) {
  const std::array values{1e9 + 1, 1e9 + 2, 1e9 + 4, 1e9 + 9};
  EXPECT_DOUBLE_EQ(moments_of(values).mean(), 1e9 + 4);
  EXPECT_NEAR(moments_of(values).std_error(), std::sqrt(38.0 / 12), 1e-7);
  EXPECT_DOUBLE_EQ(quantile(values, 0.5), 1e9 + 3);
  EXPECT_DOUBLE_EQ(quantile(values, 0.95), 1e9 + 8.25);
  EXPECT_NEAR(interval_factor(4), 3.182446, 1e-6);
  EXPECT_TRUE(std::isnan(interval_factor(1)));
}

TEST(Statistics, ASlopesIntervalCoversItDespiteSharedSeeds) {
  std::mt19937_64 random(8);
  const std::array x{1.0, 10.0, 1000.0};
  int covered = 0;
  for (int trial = 0; trial < 400; ++trial) {
    std::array<std::vector<double>, 3> samples;
    for (int seed = 0; seed < 40; ++seed) {
      const double shared = std::normal_distribution(1.0, 0.2)(random);
      for (std::size_t i = 0; i < 3; ++i)
        samples[i].push_back(std::pow(x[i], 0.75) * std::normal_distribution(shared, 0.05)(random));
    }
    const PowerLaw law = fit_power_law(x, {samples[0], samples[1], samples[2]});
    covered += std::abs(law.exponent - 0.75) <= law.margin ? 1 : 0;
  }
  EXPECT_NEAR(covered, 380, 4 * std::sqrt(400 * 0.95 * 0.05));
}

TEST(Scores, SummariseEachSeedsRegret) {
  const Results results = results_of(study_with(
      "seeds=131; noise=[0, 0.5]; lipschitz=3; delta=0.2; norms=[2]; points=[[0, 1, 0]]"));
  ASSERT_EQ(results.summary.rows(), 8);
  for (std::size_t row = 0; row < 8; ++row) {
    std::vector<double> regrets(results.regret_of(row).begin(), results.regret_of(row).end());
    std::ranges::sort(regrets);
    const auto column = [&](const char* name) { return results.summary.reals(name)[row]; };
    EXPECT_NEAR(column("mean_regret"), moments_of(regrets).mean(), 1e-10);
    EXPECT_NEAR(column("std_error"), moments_of(regrets).std_error(), 1e-10);
    EXPECT_NEAR(column("ci_high"), column("mean_regret") + 1.97838 * column("std_error"), 1e-5);
    EXPECT_NEAR(column("median"), regrets[65], 1e-10);
  }
}

TEST(Scores, KnownComparatorsMatchSimulatedOnes) {
  for (const std::string loss : {"distance", "smooth-distance", "linear"}) {
    const Results results = results_of(
        study_with("precision=float64; seeds=2; noise=[0, 1e-12]; flip_every=30; lipschitz=2;"
                   "target_norm=0.7; norms=[3]; points=[[1, -2, 0.5]]; loss=" +
                   loss));
    const auto& curve = results.curves.reals("mean_regret");
    for (std::size_t i = 0; i < curve.size() / 2; ++i)
      EXPECT_NEAR(curve[i], curve[i + curve.size() / 2], 1e-8) << loss << i;
  }
}

TEST(Scores, ScaleAndDirectionAddUpOnEverySeed) {
  const Results results = results_of(
      study_with("loss=linear; noise=[0, 0.5]; algorithm=['linear', 'full-information'];"
                 "domain=['box', 'l1-ball']; radius=2; points=[[0.5, 0, 0]]; lipschitz=3"));
  for (std::size_t i = 0; i < results.regret.size(); ++i) {
    ASSERT_NEAR(results.scale_regret[i] + results.direction_regret[i], results.regret[i], 1e-9);
  }
  EXPECT_EQ(results.summary.reals("direction_regret")[row_of(results, "origin")], 0);
  // With the scale fixed at the comparator's norm, all regret is the direction's.
  const Results fixed = results_of(study_with(
      "loss=linear; noise=0.5; algorithm=flaxman; radius=target; target_norm=2; delta=0.1"));
  EXPECT_NEAR(fixed.summary.reals("scale_regret")[1], 0, 1e-4);
  EXPECT_GT(fixed.summary.reals("direction_regret")[1], 10);
}

TEST(Scores, HindsightIsEachSeedsBestPoint) {
  const std::string study =
      "loss=linear; algorithm=linear; radius=2; target_direction=[1, 2, 2]; lipschitz=3; "
      "drift=0.5;";
  const auto gain = [](const Results& results) {
    return mean_of(results, "hindsight") - mean_of(results, "origin");
  };
  EXPECT_NEAR(gain(results_of(study_with(study + "domain=ball"))), 300, 1e-3);
  EXPECT_NEAR(gain(results_of(study_with(study + "domain=l1-ball"))), 200, 1e-3);
  EXPECT_NEAR(gain(results_of(study_with(study + "domain=box"))), 500 / std::sqrt(3), 1e-3);
  const Results noisy = results_of(study_with(study + "domain=ball; noise=0.5; target_norm=2"));
  for (std::size_t seed = 0; seed < noisy.seeds; ++seed)
    EXPECT_GT(noisy.regret_of(2)[seed], noisy.regret_of(1)[seed]);
}

TEST(ResultFiles, ReadBackWhole) {
  const TempFolder folder;
  const Results written = run(study_with("loss=linear; domain=ball; seeds=1; noise=[0, 0.1]"),
                              {.backend = "cpu", .out = folder / "out", .report = false});
  EXPECT_TRUE(encode_results(load(folder / "out")) == encode_results(written));
  EXPECT_THAT(folder.read("out/summary.csv"),
              HasSubstr(fmt::format(",target,1,0,true,1,{},,,,", mean_of(written, "target"))));
}

TEST(ResultFiles, DamageIsRefused) {
  TempFolder folder;
  const Results results = results_of(study_with(""));
  std::string bytes = encode_results(results);
  EXPECT_THAT(refusal_of([&] { load(folder.write("cut.h5", bytes.substr(0, 5000))); }),
              HasSubstr("damaged"));
  bytes.at(
      bytes.find(std::string_view(reinterpret_cast<const char*>(results.regret.data()), 64))) ^= 1;
  EXPECT_THAT(refusal_of([&] { load(folder.write("flipped.h5", bytes)); }), HasSubstr("damaged"));
  EXPECT_THAT(refusal_of([&] { load(folder / "absent"); }), HasSubstr("no such file"));
}

TEST(ResultFiles, TextStaysTextInCsv) {
  EXPECT_EQ(csv_text("plain"), "plain");
  EXPECT_EQ(csv_text("=1+1"), "'=1+1");
  EXPECT_EQ(csv_text(" @cmd"), "' @cmd");
  EXPECT_EQ(csv_text("a,\"b\"\n"), "\"a,\"\"b\"\"\n\"");
}

}  // namespace
}  // namespace cabsim::testing
