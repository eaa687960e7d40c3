// What cabsim 1.1.0 stored gives, once finished, the numbers that 1.1.0 gave.
#include "host/run/merge.hpp"
#include "host/support/text.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

std::vector<std::string> split_at(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

class ReleaseOneOne : public ::testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::copy(CABSIM_SOURCE_DIR "/tests/fixtures/release1_1", folder / "",
                          std::filesystem::copy_options::recursive);
  }

  [[nodiscard]] Results resumed(const std::string& name) const {
    return run(
        Study::load(folder / name / "study.toml"),
        {.backend = "cpu", .out = folder / name / "stopped", .resume = true, .report = false});
  }

  void expect_as_stored(const Results& results, const std::string& name) const {
    const auto lines = split_at(folder.read(name + "/finished/summary.csv"), '\n');
    const auto header = split_at(lines.front(), ',');
    for (const std::string& column : header) EXPECT_TRUE(results.summary.has(column)) << column;
    const auto place = std::ranges::find(header, "mean_regret") - header.begin();
    std::vector<double> stored;
    for (const std::string& line : std::span(lines).subspan(1))
      stored.push_back(std::stod(split_at(line, ',').at(static_cast<std::size_t>(place))));
    EXPECT_THAT(results.summary.reals("mean_regret"),
                ::testing::Pointwise(::testing::DoubleNear(1e-5), stored))
        << name;
  }

  TempFolder folder;
};

class LongReleaseOneOne : public ReleaseOneOne {};

TEST_F(LongReleaseOneOne, CheckpointsFinishAsTheyBegan) {
  for (const char* name : {"baselines", "adaptive", "optimum", "tuned"})
    expect_as_stored(resumed(name), name);
}

TEST_F(ReleaseOneOne, TunedResultsOpenWhole) {
  const Results stored = load(folder / "tuned/finished");
  expect_as_stored(stored, "tuned");
  EXPECT_EQ(stored.tuning.rows() + 1,
            split_at(folder.read("tuned/finished/tuning.csv"), '\n').size());
  EXPECT_EQ(stored.curves.rows() + 1,
            split_at(folder.read("tuned/finished/curves.csv"), '\n').size());
}

TEST_F(ReleaseOneOne, SavedLearnersPlayOnThroughLaterSaves) {
  const auto lines = split_at(folder.read("learners/next.csv"), '\n');
  ASSERT_EQ(lines.size(), 13);
  for (const std::string& line : std::span(lines).subspan(1)) {
    const auto fields = split_at(line, ',');
    Learner learner = Learner::restore(folder.read("learners/" + fields[0] + ".bin"));
    learner = Learner::restore(learner.save());
    for (int round = 0; round < 300; ++round) learner.tell(-learner.ask()[0] / 2);
    EXPECT_NEAR(learner.ask()[0] / std::stod(fields[1]), 1, 1e-7) << fields[0];
  }
}

TEST_F(LongReleaseOneOne, ASetOfShardsIsFinishedLikeItsFirstAndNeverMixed) {
  for (const std::string name : {"baselines", "optimum"}) {
    const std::string run = "run " + name + "/study.toml --shard 1/2 --force --out rest";
    const auto merge = [&] { return merge_shards({folder / name / "shard-0", folder / "rest"}); };
    ASSERT_EQ(folder.cabsim(run).status, 0);
    EXPECT_THAT(refusal_of(merge), HasSubstr("run the others again with --like"));
    EXPECT_THAT(folder.cabsim(run + " --like " + name + "/shard-0").output,
                HasSubstr("goes on as cabsim 1.1 began it"));
    expect_as_stored(merge(), name);
  }
  const std::string run = "run adaptive/study.toml --shard 1/2 --like baselines";
  EXPECT_THAT(folder.cabsim(run).output, HasSubstr("there is no shard or checkpoint"));
  EXPECT_THAT(folder.cabsim(run + "/shard-0").output, HasSubstr("a shard of another study"));
}

TEST_F(LongReleaseOneOne, AFinishedShardNeedsNoMoreWork) {
  EXPECT_THAT(
      folder.cabsim("run baselines/study.toml --shard 0/2 --resume --out baselines/shard-0").output,
      HasSubstr("is finished already"));
}

TEST(CatalogueOfReleaseOneOne, EachOfItsNumbersCanStillBeTracked) {
  const Results results = results_of(study_of(
      {{"algorithm", "self-tuning"}, {"track", {"wealth", "fraction", "curvature", "h", "y"}}},
      "seeds=1; horizon=5; precision=float64"));
  EXPECT_NE(last_tracked(results, "y"), 0);
  const Results today = results_of(study_of({{"algorithm", "self-tuning"}, {"track", "curvature"}},
                                            "seeds=1; horizon=5; precision=float64"));
  EXPECT_DOUBLE_EQ(last_tracked(today, "curvature"), last_tracked(results, "curvature"));
}

}  // namespace
}  // namespace cabsim::testing
