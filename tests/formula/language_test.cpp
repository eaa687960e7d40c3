#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

/// `x` after one round of these lines, in which a = 2 and b = [1, −2, 2] differ from seed to seed
/// as far as the compiler knows.
double result_of(const std::string& lines) {
  const Study study = study_of({{"start", "a = 2 + floor(uniform() / 2)\nb = [1, -a, a]"},
                                {"round", lines + "\nplay(0)"},
                                {"track", "x"}},
                               "seeds=1; horizon=1; precision=float64");
  return last_tracked(results_of(study), "x");
}

TEST(FormulaLanguage, MeansWhatPythonMeans) {
  for (const auto& [lines, expected] : std::vector<std::pair<std::string, double>>{
           {"x = -a**2", -4},
           {"x = a**-1 * 3", 1.5},
           {"x = a**3**2", 512},
           {"x = (-a)**(a + 1)", -8},
           {"x = 1 - a - 3 / a / 2", -1.75},
           {"x = 1_0e-1 + .5 + 2. # a comment", 3.5},
           {"x = (a +\n     1) * \\\n 2", 6},
           {"x = 5 if 1 < a < 2 else 7", 7},
           {"x = where(not a > 3 and a != 2 or a == 2, 1, 0)", 1},
           {"x = norm(b) + sum(b * index) + dot(unit(b), ones())", 3 + 3 + 1.0 / 3},
           {"x = sum(unit(b - b))", 0},
           {"x = sum(where(b > 0, b, 10)) + sum(clip(b, -1, 1))", 14},
           {"x = max(1, a, 3, 0) + min(a, 1) + sign(-a) + floor(-a / 4)", 2},
           {"x = norm(project(b, 1.5))", 1.5},
           {"x = log(1 + exp(a * 500))", 1000},
           {"x = 1\nfor i in range(d + 1):\n\tx *= a\n\tx += i", 16 + 11},
           {"if a < 1: x = 1\nelif a < 3:\n  x = 2\n  if bounded:\n    x = 9\nelse:\n  x = 3", 2},
           {"x = 1\nx /= a\nx -= t", -0.5},
           {"x = where(a > 0, 1, sqrt(-a))", 1},
           {"x = 1\nif a < 0:\n  x = log(-a)\n  pass", 1},
           {"x = exp(-1 / (a - 2))", 0}}) {
    EXPECT_NEAR(result_of(lines), expected, 1e-12) << lines;
  }
}

TEST(FormulaLanguage, ANaNIsNeverSwallowed) {
  for (const std::string lines :
       {"min(n, 1)", "min(1, n)", "max(n, 1)", "max(1, n)", "clip(n, 0, 1)", "sign(n)", "exp(n)",
        "expm1(n)", "log(n)", "log1p(n)", "a**n", "(-a)**(a / 4)", "sum(project(n * b, 1))"}) {
    EXPECT_TRUE(std::isnan(result_of("n = sqrt(-a)\nx = " + lines))) << lines;
  }
}

TEST(FormulaErrors, GiveTheCauseAndAFix) {
  for (const auto& [round, cause] : std::vector<std::pair<std::string, std::string>>{
           {"play(x^2)", "fix: write a power as **"},
           {"play(np.sqrt(x))", "bare name"},
           {"play(2x)", "\"2x\" is not a number"},
           {"play(δ * x)", "formulas have no \"δ\""},
           {"play((x)", "never closed"},
           {"play(x])", "closes nothing"},
           {"play(x[3])", "the index is 3"},
           {"play(x)\n  y = 1", "indentation"},
           {"if t = 1:\n  play(x)", "compare with =="},
           {"if t == 1\n  play(x)", "colon"},
           {"while t < 2:\n  play(x)", "no \"while\""},
           {"play(shpere())", "did you mean \"sphere\""},
           {"play(xx)", "unknown name \"xx\""},
           {"play(x + sphere)", "sphere is a function"},
           {"play(n(x))", "n is a value"},
           {"play(x * y)\ny = 1", "y has no value yet"},
           {"if t > 1:\n  y = 1\nplay(x * y)", "some side of an earlier `if`"},
           {"play(x)\nx = 0", "a vector of 3 in `start`, and here it becomes a number"},
           {"play(x)\nd = 2", "given by cabsim"},
           {"play(x)\nsum = 2", "is a function"},
           {"play(project(n, 1))", "project needs a vector"},
           {"play(dot(x))", "takes 2 arguments"},
           {"play(project(x, x))", "needs one number"},
           {"play((x > 0) + (n > 0))", "the sum of two conditions"},
           {"play(dot(x > 0, x < 1))", "True or False, and no count"},
           {"if x > 0:\n  x = x\nplay(x)", "one for each coordinate"},
           {"play([1, 2])", "the dimension is 3"},
           {"play(x)\nx - 1", "not used"},
           {"x = x", "plays no point"},
           {"if t > 1:\n  play(x)", "some side of an `if` plays no point"},
           {"for _ in range(t):\n  play(x)", "same in every round"},
           {"for _ in range(1.5):\n  play(x)", "whole number"},
           {"play(beta * x)", "states none"}}) {
    const std::string message =
        refusal_of(study_of({{"start", "x = zeros()\nn = uniform()"}, {"round", round}}));
    EXPECT_THAT(message, HasSubstr(cause)) << round;
    EXPECT_THAT(message, ::testing::ContainsRegex("^test.toml:[0-9]+:[0-9]+: round: ")) << round;
    EXPECT_THAT(message, HasSubstr("^\n  fix: ")) << round;
  }
}

TEST(FormulaErrors, PointAtTheLineAndColumnOfTheStudy) {
  const auto refusal_with = [](const std::string& lines) {
    return refusal_of(study_with("", "[[learner]]\n" + lines));
  };
  EXPECT_THAT(refusal_with("round = \"\"\"\n# é\ns = sphere()\ny = play(detla * s)\n\"\"\""),
              HasSubstr("test.toml:12:10: round: unknown name \"detla\"\n"
                        "    y = play(detla * s)\n"
                        "             ^\n"));
  EXPECT_THAT(refusal_with("round = 'play(q)'"), HasSubstr("test.toml:9:15: round"));
  EXPECT_THAT(refusal_with("round = \"a\\u0020= 1\\nplay(q)\""),
              HasSubstr("test.toml:9:27: round"));
  EXPECT_THAT(refusal_with("round = \"\"\"play(1 + \\\n   q)\"\"\""),
              HasSubstr("test.toml:10:4: round"));
  EXPECT_THAT(refusal_with("round = 'play(a)'\nparameters = { a = [1, '2 * q'] }"),
              HasSubstr("test.toml:10:29: parameters.a"));
  EXPECT_THAT(refusal_of(study_of({}, "round=\"a = 1\\nplay(q)\"")), HasSubstr("line 2, column 6"));
}

TEST(FormulaErrors, InParametersStartAndTrack) {
  for (const auto& [overrides, cause] : std::vector<std::pair<std::string, std::string>>{
           {"a='b'; b='2 * a'", "circle"},
           {"a='log(-d)'", "a is not finite"},
           {"a='uniform()'", "cannot call uniform"},
           {"a='x'", "unknown name"},
           {"a='1 / t'; start='x = a'", "follows t"},
           {"a=true", "a number, a formula in quotes"},
           {"learner.1.parameters.idle=1", "no formula uses this parameter"},
           {"learner.1.parameters.T=1", "given by cabsim"},
           {"learner.1.aa=1", "use one of: a, b, "},
           {"start='x = t'", "has no t"},
           {"start='x = play(0)'", "cannot play"},
           {"start='a = 1'", "is a parameter"},
           {"start='x = ones()'; track='x'", "takes numbers"},
           {"track='x + 1'", "not a name"},
           {"algorithm=convex", "no effect"},
           {"estimator=centered", "no effect"}}) {
    const Settings learner{{"round", "play(a + b)"},
                           {"parameters", Setting::table({{"a", 1}, {"b", 2}})}};
    const std::string message = refusal_of(study_of(learner, overrides));
    EXPECT_THAT(message, HasSubstr(cause)) << overrides;
  }
}

TEST(FormulaLimits, AreRefusedQuickly) {
  const auto refusal_with = [](const std::string& round) {
    return refusal_of(study_of({{"round", "x = uniform()\n" + round + "\nplay(x)"}}));
  };
  std::string long_sum = "x = 1";
  for (int i = 0; i < 20'000; ++i) long_sum += "+x";
  EXPECT_EQ(refusal_with(long_sum), "accepted");
  EXPECT_THAT(refusal_with("x = " + std::string(20'000, '-') + "x"), HasSubstr("nested"));
  EXPECT_THAT(refusal_with("x = " + std::string(9000, '(') + "x" + std::string(9000, ')')),
              HasSubstr("nested"));
  EXPECT_THAT(refusal_with(std::string(70'000, ' ')), HasSubstr("over the limit"));
  EXPECT_THAT(refusal_with("for i in range(1e6 + 1): pass"), HasSubstr("the limit is 1000000"));
  EXPECT_THAT(refusal_with("for i in range(999):\n for j in range(1e4): x = sin(x)"),
              HasSubstr("9990000 turns in all"));
  EXPECT_THAT(refusal_with("for i in range(1e5): x += sum(ones(i % 9))"),
              HasSubstr("over 100000 operations"));
  EXPECT_THAT(refusal_with("x = sum(normal(1e6, 1e6))"), HasSubstr("the limit is 1048576"));
  EXPECT_THAT(refusal_with("x = sum(outer(ones(2000), x * ones(2000)))"),
              HasSubstr("would have 4000000 numbers"));
  EXPECT_THAT(refusal_with("A = x * eye(1000)\nfor i in range(100): A = A @ A"),
              HasSubstr("steps of arithmetic"));
  EXPECT_THAT(refusal_with("for i in range(999):\n x = uniform() + uniform()"),
              HasSubstr("over 1024 times"));
}

}  // namespace
}  // namespace cabsim::testing
