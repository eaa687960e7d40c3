#include "host/compare/suite.hpp"
#include "host/learners/learners.hpp"
#include "host/support/hash.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

using ::testing::ContainsRegex;

const std::string brief = "compare s.toml --no-report --set seeds=8 --set horizon=40 --out o ";

TEST(LongCompare, RanksOwnLearnersAmongTheirKindAndWritesOrdinaryStudies) {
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

std::string digest_of(const Suite& suite) {
  std::string problems;
  for (const Problem& problem : suite.problems)
    problems += suite.opening(problem) + std::to_string(problem.radius);
  Hasher hasher;
  hasher.add_field(problems);
  return std::to_string(suite.version) + " " + hasher.digest();
}

TEST(Compare, KeepsItsSuites) {
  EXPECT_EQ(digest_of(suites().at(0)), "1 de91fc07b79fa053c3c2254cc21884c5");
  EXPECT_EQ(digest_of(suites().at(1)), "2 9d7cf7bc2e13c3256685231c6ca83b8e");
}

TEST(LongCompare, EveryLearnerMeetsSomeProblem) {
  const TempFolder folder;
  const std::string command = "compare --no-report --set seeds=2 --set horizon=10 ";
  ASSERT_EQ(folder.cabsim(command + "--out 1").status, 0);
  ASSERT_EQ(folder.cabsim(command + "--out 2 --suite 2").status, 0);
  for (const LearnerEntry& entry : learner_registry()) {
    if (entry.name == "formula") continue;
    EXPECT_THAT(folder.read(keys_needed_by(entry).empty() ? "1/league.csv" : "2/league.csv"),
                HasSubstr("," + entry.name + ","));
  }
}

TEST(LongCompare, Suite2TunesTheRivalsAlone) {
  TempFolder folder;
  folder.write("s.toml", R"toml([[learner]]
name = "about-0"
domain = "ball"
round = "play(project(ones(), radius))"
[[learner]]
name = "free"
round = "play(ones())"
)toml");
  const ProcessResult result = folder.cabsim(
      "compare s.toml --suite 2 --only kinked --only simplex --set seeds=16 --set horizon=3000 "
      "--no-report --out o");
  ASSERT_EQ(result.status, 0) << result.output;
  EXPECT_THAT(result.output, ContainsRegex("free sits out: [^\n]*would leave the simplex"));
  EXPECT_THAT(folder.read("o/league.csv"), HasSubstr("2,simplex,one point,about-0,"));
  const Results results = load(folder / "o/kinked");
  const auto& tuned = results.tuning.texts("learner");
  const std::set<std::string> names(tuned.begin(), tuned.end());
  EXPECT_THAT(names, ::testing::IsSupersetOf({"flaxman", "residual", "bandit-newton", "two-point",
                                              "gradient-descent"}));
  for (const char* ours : {"convex", "self-tuning", "scale-free", "about-0"})
    EXPECT_FALSE(names.contains(ours));

  const auto& learners = results.summary.texts("learner");
  const auto row =
      static_cast<std::size_t>(std::ranges::find(learners, "flaxman") - learners.begin());
  EXPECT_LT(mean_of(results, "target", results.summary.integers("cell").at(row)),
            mean_of(results_of(study_with(
                        "algorithm=flaxman; radius=2; dimension=8; seeds=16; horizon=3000")),
                    "target"));
  EXPECT_THAT(folder.cabsim("compare --suite 3").output, HasSubstr("--suite"));
}

}  // namespace
}  // namespace cabsim::testing
