#include "host/support/long_work.hpp"

#include "host/run/checkpoint.hpp"
#include "tests/support/helpers.hpp"

namespace cabsim::testing {
namespace {

/// Each step of its optimum's search evaluates a long formula on many rows, which takes minutes.
std::string endless_study(TempFolder& folder) {
  std::string rows;
  for (int i = 0; i < 20'000; ++i)
    rows += std::to_string(i % 2) + " " + std::to_string(1 + i * 7 % 3000) + ":1\n";
  folder.write("rows", rows);
  return folder.write(
      "s.toml",
      "horizon = 10\n[environment]\nloss = 'formula'\ndata = 'rows'\nlipschitz = 9\n"
      "formula = 'abs(dot(w, x) - y) + sum(abs(w - sin(index))**1.1) / d'\n[[learner]]\nalgorithm "
      "= 'convex'\n");
}

TEST(WorkBeforeTheFirstRound, ObeysTheTimeLimit) {
  TempFolder folder;
  endless_study(folder);
  const ProcessResult result = folder.cabsim("run s.toml --max-time 0.5");
  EXPECT_EQ(result.status, 75);
  EXPECT_THAT(result.output, HasSubstr("stopped before the first round"));
}

TEST(WorkBeforeTheFirstRound, GoesOnUnderALimitOfZeroWhichAsksForACheckpoint) {
  TempFolder folder;
  int polls = 0;
  const RunOptions options{.max_seconds = 0,
                           .on_progress = [&](const Progress& /*now*/) { return ++polls < 3; }};
  EXPECT_THROW(run(Study::load(endless_study(folder)), options), Stopped);
  EXPECT_EQ(polls, 3);
}

TEST(WorkBeforeTheFirstRound, SaysWhatItIsAndHowToSkipItUntilItIsStopped) {
  TempFolder folder;
  std::string said;
  const RunOptions options{
      .on_progress =
          [&](const Progress& /*now*/) { return said.find("optimum") == std::string::npos; },
      .on_note = [&](const std::string& text) { said = text; }};
  EXPECT_THROW(run(Study::load(endless_study(folder)), options), Stopped);
  EXPECT_THAT(said, ::testing::ContainsRegex(
                        "finding the optimum of formula on rows, after .*optimum = false"));
}

TEST(WorkBeforeTheFirstRound, IsNotDoneAgainOnResuming) {
  TempFolder folder;
  folder.write("s.toml",
               "horizon = 1e12\n[environment]\nloss = 'logistic'\ndata = "
               "'rows'\n[[learner]]\nalgorithm = 'convex'\n");
  folder.write("rows", "1 1:1\n1 1:1\n-1 1:1\n");
  const auto said = [&](const std::string& more) {
    return folder.cabsim("run s.toml --out o --max-time 0" + more).output;
  };
  EXPECT_THAT(said(""), HasSubstr("mean loss -0.056633"));
  Optima stored = read_optima(folder / "o/.cabsim-optima");
  ASSERT_EQ(stored.size(), 1);
  stored.begin()->second.mean_loss = -7;
  folder.write("o/.cabsim-optima", encode_optima(stored));
  EXPECT_THAT(said(" --resume"), HasSubstr("mean loss -7.0"));
  folder.write("o/.cabsim-optima", "damaged");
  EXPECT_THAT(said(" --resume"), HasSubstr("mean loss -0.056633"));
}

}  // namespace
}  // namespace cabsim::testing
