#include "host/compare/suite.hpp"
#include "host/learners/learners.hpp"
#include "host/support/hash.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

using ::testing::ContainsRegex;

const std::string brief = "compare s.toml --no-report --set seeds=8 --set horizon=40 --out o ";

TEST(Compare, RanksOwnLearnersAmongTheirKindAndWritesOrdinaryStudies) {
  TempFolder folder;
  folder.write("s.toml", R"toml([[learner]]
name = "oracle"
domain = "ball"
radius = 0.001
round = """
if uniform() < 0.5:  # either side is one play
    play(radius / 2 * unit(ones()))
else:
    play(k * unit(ones()))
"""
parameters = { k = [0, 1, 2] }
tune = "k"
[[learner]]
algorithm = "spsa"
[[learner]]
name = "curved"
round = "gradient(0 * beta)"
)toml");
  const ProcessResult result = folder.cabsim(brief + "--only kinked --only smooth --only linear");
  ASSERT_EQ(result.status, 0) << result.output;
  EXPECT_THAT(result.output, ContainsRegex("kinked: [^\n]*\n[^\n]*\n  one point +oracle +yes "));
  EXPECT_THAT(result.output, ContainsRegex("sitting out: curved, [^\n]*hazan-levy"));
  EXPECT_THAT(result.output, ContainsRegex("self-tuning +no +2 "));
  const std::string league = folder.read("o/league.csv");
  EXPECT_THAT(league, HasSubstr("1,smooth,gradients,curved,false,"));
  EXPECT_THAT(league, HasSubstr("1,linear,one point,convex,true,"));
  EXPECT_THAT(league, ContainsRegex("kinked,several points,spsa \\(yours\\),true,"));
  EXPECT_EQ(
      folder
          .cabsim("run o/kinked/study.toml --set seeds=8 --set horizon=40 --no-report --out again")
          .status,
      0);
  EXPECT_TRUE(folder.read("again/summary.csv") == folder.read("o/kinked/summary.csv"));
  EXPECT_EQ(folder.cabsim(brief + "--only kinked").status, 2);
  EXPECT_EQ(folder.cabsim(brief + "--only kinked --resume").status, 0);
}

TEST(Compare, EachCellIsRankedInItsOwnKind) {
  TempFolder folder;
  const std::string learner = R"toml([[learner]]
domain = "ball"
round = """
for _ in range(k):
    play(k / 16 * ones() / sqrt(d))
"""
)toml";
  folder.write("s.toml", learner + "name = 'tuned'\nparameters = { k = [8, 1] }\ntune = 'k'\n" +
                             learner + "name = 'mine'\nparameters = { k = [8, 1] }\n");
  ASSERT_EQ(folder.cabsim(brief + "--only kinked").status, 0);
  const std::string league = folder.read("o/league.csv");
  EXPECT_THAT(league, HasSubstr("several points,\"mine, k = 8\""));
  EXPECT_THAT(league, HasSubstr("one point,\"mine, k = 1\""));
  EXPECT_THAT(league, HasSubstr("several points,tuned,"));
}

TEST(Compare, ALearnerThatLeavesItsDomainForfeits) {
  TempFolder folder;
  folder.write("s.toml",
               "[[learner]]\nname = 'cheat'\ndomain = 'ball'\nround = 'play(9 * ones())'\n");
  EXPECT_THAT(folder.cabsim(brief + "--only linear").output,
              ContainsRegex("cheat +yes +1 +0 +0 +0 +[1-9][0-9]* +0%"));
}

TEST(Compare, ABadParameterIsAnErrorAndAMismatchHasItsReason) {
  TempFolder folder;
  folder.write("s.toml", "[[learner]]\nalgorithm = 'spsa'\nparameters = { eta = '1 / (d - 4)' }\n");
  const ProcessResult faulty = folder.cabsim(brief);
  EXPECT_EQ(faulty.status, 2);
  EXPECT_THAT(faulty.output, ContainsRegex("s.toml:3.*eta is not finite.*on the problem large"));
  folder.write("s.toml", "[[learner]]\nalgorithm = 'saha-tewari'\nname = 'mine'\n");
  EXPECT_THAT(folder.cabsim(brief + "--only kinked").output,
              ContainsRegex("mine sits out: s.toml:2[^\n]*needs a smoothness constant"));
}

TEST(Compare, NamesEachAlgorithmOfAList) {
  TempFolder folder;
  folder.write("s.toml", "[[learner]]\nalgorithm = ['convex', 'flaxman']\n");
  EXPECT_THAT(folder.cabsim(brief + "--only kinked").output,
              HasSubstr(" yours, algorithm = flaxman"));
}

TEST(Compare, NamesTheLineOfALearnerThatCanMeetNothing) {
  TempFolder folder;
  folder.write("s.toml", "[[learner]]\n\nround = 'play(sphear())'\n");
  EXPECT_THAT(folder.cabsim(brief).output, HasSubstr("s.toml:3:15"));
  EXPECT_THAT(folder.cabsim("compare --only kinekd").output, HasSubstr("did you mean \"kinked\""));
  EXPECT_THAT(folder.cabsim("compare --set seeds=0").output, HasSubstr("out of range"));
  EXPECT_FALSE(std::filesystem::exists(folder / "o"));
}

TEST(LongCompare, KeepsTheSuiteOfVersion1) {
  const TempFolder folder;
  ASSERT_EQ(folder.cabsim("compare --no-report --set seeds=2 --set horizon=10 --out o").status, 0);
  std::string problems;
  for (const Problem& problem : suite())
    problems += problem.opening() + std::to_string(problem.radius);
  Hasher hasher;
  hasher.add_field(problems);
  EXPECT_EQ(std::to_string(suite_version) + " " + hasher.digest(),
            "1 de91fc07b79fa053c3c2254cc21884c5");
  for (const LearnerEntry& entry : learner_registry()) {
    if (entry.name == "formula") continue;
    EXPECT_THAT(folder.read("o/league.csv"), HasSubstr("," + entry.name + ","));
  }
}

}  // namespace
}  // namespace cabsim::testing
