#include "tests/support/rounds.hpp"

namespace cabsim::testing {
namespace {

class Environments : public OnEachBackend {};
CABSIM_ON_EACH_BACKEND(Environments);

TEST_P(Environments, RunTheirPhasesInOrderAndScoreComparatorsOnTheLossesAsTheyWere) {
  const Results results = run_on(*backend, study_in(R"toml(
[environment]
loss = "formula"
feedback = "raw"
start = "memory, paid = zeros(), 0"
round = "pull = memory + t"
formula = "dot(pull, w) + 1"
after = "paid += loss(played)\nmemory = 2 * played"
shows = ["pull"]
[comparators]
points = [[1, 0, 0]]
[[learner]]
start = "seen = 0"
round = "seen += pull[0]\nplay([t, 0, 0])\nplay([3 * t, 0, 0])"
track = "seen"
answer = "seen * ones()"
[metrics]
paid = "paid"
total = "total_loss"
middle = "mean_play[0]"
said = "answer[2]"
now = "memory[0] + loss([1, 0, 0])"
)toml",
                                                    "horizon=3"));
  // The plays' means are 2, 4 and 6, so pull[0] is 1, 6 and 11.
  EXPECT_THAT(last_values(results, "seen"), all_near(18));
  EXPECT_THAT(last_values(results, "said"), all_near(18));
  EXPECT_THAT(last_values(results, "total"), all_near(2 + 24 + 66 + 3));
  EXPECT_THAT(last_values(results, "paid"), all_near(95));
  EXPECT_THAT(last_values(results, "middle"), all_near(4));
  EXPECT_THAT(last_values(results, "now"), all_near(12 + 12));
  EXPECT_THAT(results.summary.texts("comparator"), ::testing::ElementsAre("origin", "point_1"));
  EXPECT_THAT(results.summary.reals("mean_regret"), each_near({92, 92 - 18}));
  EXPECT_THAT(results.summary.reals("mean_loss"), all_near(95));
}

class LongEnvironments : public OnEachBackend {};
CABSIM_ON_EACH_BACKEND(LongEnvironments);

TEST_P(LongEnvironments, GiveAllLearnersTheSameDrawsAndEachQueryItsOwnNoise) {
  const Results results = run_on(
      *backend, study_in(R"toml(
[environment]
loss = "formula"
start = "first, drawn = gauss(), 0"
round = "own = gauss()\ndrawn += own"
formula = "own * w[0]"
observed = "value + gauss() + 10 * w[1] + 100 * agent"
after = "drawn += uniform()"
shows = ["own", "first"]
[[learner]]
parameters = { turns = [2, 600] }
start = "early = first * gauss()"
round = """
mixed = own * gauss()
noise = zeros(turns)
for i in range(turns):
    noise[i] = play([0, 1, 0], agent=1) - 110
apart = noise[0] * noise[1]
spread = mean(noise**2)
"""
track = ["early", "mixed", "apart", "spread"]
[metrics]
drawn = "drawn + first"
)toml",
                         GetParam() == "cuda" ? "horizon=1; seeds=64; turns=[2, 60]; optimum=false"
                                              : "horizon=2; seeds=1000"));
  EXPECT_EQ(last_values(results, "drawn", 0), last_values(results, "drawn", 1));
  for (const char* product : {"early", "mixed", "apart"})
    EXPECT_LT(standard_errors_off(results.last_of(product), 0), 4) << product;
  EXPECT_LT(standard_errors_off(results.last_of("spread", 1), 1), 4);
  EXPECT_GT(standard_errors_off(results.last_of("spread", 1), 0.5), 4);
}

TEST_P(Environments, ScoreComparatorsOnTheAgentsThatArePlayedAndChargeNothingForPeeks) {
  const Results results = run_on(*backend, study_in(R"toml(
[environment]
loss = "formula"
start = """
slopes = [1, 10, 100]

def limit(x, by=2):
    return by * sum(x) + slopes[1]
"""
formula = "slopes[agent] * w[0] + 5"
shows = "limit"
[comparators]
points = [[2, 0, 0]]
[[learner]]
round = """
for i in range(2):
    play([limit([i], by=1) - 9, 0, 0], agent=i)
free = peek([1, 0, 0], agent=2) + peek_gradient(zeros(), agent=1)[0]
"""
track = "free"
)toml",
                                                    "horizon=1"));
  EXPECT_THAT(last_values(results, "free"), all_near(110));
  EXPECT_THAT(results.summary.reals("mean_regret"), each_near({10.5, 10.5 - 11}));
  EXPECT_THAT(results.summary.reals("mean_loss"), all_near(15.5));
}

TEST(Environment, CountsPeeksAsFeedback) {
  const auto feedback_of = [](const char* round) {
    return make_plan(study_of({{"round", round}})).cells.at(0).learner.feedback;
  };
  EXPECT_EQ(feedback_of("y = play(0) + peek(1)"), FeedbackKind::several_points);
  EXPECT_EQ(feedback_of("y = play(0) + peek_gradient(1)"), FeedbackKind::gradients);
  EXPECT_EQ(mean_of(results_of(study_of({{"round", "y = play(0) + peek(1)"}})), "origin"), 0);
  EXPECT_THAT(refusal_of([] {
                Learner({{"round", "y = play(0) + peek(1)"},
                         {"dimension", 1},
                         {"horizon", 1},
                         {"lipschitz", 1}});
              }),
              HasSubstr("every value is paid for"));
}

TEST(Environment, NeedsNoValueAtZeroUnderRawFeedback) {
  const Study study = study_in(
      "[environment]\nloss = 'formula'\nformula = 'w[0] - log(w[0])'\nfeedback = "
      "'raw'\n[[learner]]\nround = 'play(2)'\n");
  for (const Results& results : {results_of(study), results_of(changed(study, "lipschitz=9"))}) {
    EXPECT_NEAR(mean_of(results, "optimum"), 40 * (1 - std::log(2)), 1e-6);
    EXPECT_FALSE(std::isfinite(mean_of(results, "origin")));
    EXPECT_EQ(warning_of(results.warnings, "not-finite"), "none");
  }
}

/// In float32, such a number would otherwise be an end of its range once in some 1e7 draws.
TEST(LongEnvironment, DrawsNoNumberAtWhichUsualNoiseHasAPole) {
  const Results results = results_of(study_in(R"toml(
[environment]
loss = "distance"
start = "least = 1"
round = "least = min(least, min(cos(pi * (uniform(1000) - 0.5))), min(exponential(1000)))"
[[learner]]
round = "play(0)"
[metrics]
least = "least"
)toml",
                                              "precision=float32; seeds=64; horizon=3000"));
  EXPECT_THAT(std::ranges::min(results.last_of("least")),
              ::testing::AllOf(::testing::Gt(0), ::testing::Le(0x1p-25)));
}

TEST(Environment, MistakesGetTheirCauseAndPlace) {
  const Study study = study_in(
      "[environment]\nloss = 'formula'\nformula = 'norm(w - p)'\n[[learner]]\nround = 'play(0)'\n");
  for (const auto& [change, cause] : std::vector<std::pair<std::string, std::string>>{
           {"round=play(L)", "lipschitz is missing"},
           {"environment.start=a = t", "has no t"},
           {"environment.start=a = p; noise=1", "p changes with the round"},
           {"environment.round=a = w", "only `formula` and `observed`"},
           {"environment.round=a = agent", "only a query has an agent"},
           {"environment.round=a = loss(0)", "unknown function"},
           {"environment.round=a = play(0)", "only a learner can call"},
           {"formula=norm(w - normal())", "draw in the environment's `round`"},
           {"start=x = zeros(); metrics.m=norm(x)", "x is the learner's own name"},
           {"after=a = playd", "did you mean \"played\""},
           {"observed=a = value", "must end in an expression"},
           {"observed=value + normal()", "needs one number"},
           {"observed=value + gauss() + gauss(); round=\"for i in range(600):\\n  play(0)\"",
            "over 1024 times"},
           {"shows=a", "unknown name \"a\""},
           {"shows=L", "is given by cabsim"},
           {"environment.round=a = 1; shows=a; start=b = a", "a changes with the round"},
           {"environment.start=a = 1; shows=a; learner.parameters.b=a; round=play(b)",
            "unknown name \"a\""},
           {"environment.start=\"def f():\\n  return gauss()\"; shows=f; round=play(f())",
            "a function that learners call cannot call gauss"},
           {"environment.start=a = gauss(); lipschitz=abs(a)", "every seed and round"},
           {"environment.start=a = gauss(); formula=abs(w[0] - a); optimum=true",
            "differ between seeds"},
           {"max_delay=3", "no effect"},
           {"answer=play(0)", "only `round` can ask"},
           {"answer=d", "needs a vector"},
           {"metrics.m=played", "needs one number"},
           {"metrics.m=data_loss(answer)", "data_loss needs `data`"},
           {"metrics.m=1", "a formula in quotes"},
           {"metrics={'a b' = 't'}", "no name for a metric"}}) {
    const std::string message = refusal_of(changed(study, change));
    EXPECT_THAT(message, HasSubstr(cause)) << change;
    EXPECT_THAT(message, ::testing::ContainsRegex("^(test.toml:[0-9]|--set )")) << change;
  }
  EXPECT_THAT(refusal_of(study_with("loss=formula; formula=norm(w)")),
              HasSubstr("lipschitz is missing"));
}

TEST(Environment, ANaNIsTracedToItsLine) {
  const Results results =
      results_of(study_with("environment.round=root = sqrt(3 - t); loss=formula; formula=root * "
                            "w[0]; lipschitz=2; optimum=false"));
  EXPECT_THAT(warning_of(results.warnings, "not-finite"),
              ::testing::AllOf(HasSubstr("in round 4 of seed 0"), HasSubstr("root = sqrt(3 - t)")));
}

}  // namespace
}  // namespace cabsim::testing
