// Indices, loops, matrices and their faults, where instances take different ways.
#include "host/formula/listing.hpp"
#include "host/run/job_runner.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

/// Every operation that moves numbers, with arrays in registers and in memory.
const Settings array_learner{
    {"start", "A, big, k = eye(4) + 0.1 * normal(4, 4), uniform(300), 0\nx = zeros()"},
    {"round", R"(
k = (k + integers(1, 2**40)) % 4
S = A @ A.T
values, vectors = eigh(S)
C = cholesky(S)
for i in range(200):
    if big[i] > 0.9:
        break
    big[-1 - i] += gauss() / 8
A[k] += 0.01 * solve(roll(C, k, axis=0), sort(laplace(4))) * sum(vectors * vectors) / values[-1]
x[choice(softmax(x))] -= 0.1 * play(x + median(big) * sphere()) * cumsum(max(A, axis=0))[argmin(x) % 4]
size = sum(x * index) + trace(inv(A)) + big[-1])"},
    {"track", "size"}};

class FormulaArrays : public OnEachBackend {
 protected:
  std::string fault_in(const std::string& start, const std::string& round) {
    const Study study =
        study_of({{"start", start}, {"round", round + "\nplay(0)"}}, "seeds=2; horizon=9");
    return warning_of(run_on(*backend, study).warnings, "not-finite");
  }
};
CABSIM_ON_EACH_BACKEND(FormulaArrays);

TEST_P(FormulaArrays, AgreeWithThePortableKernelsInAThreadAndInABlock) {
  for (const std::string sizes :
       {"dimension=3; precision=float32", "dimension=18; precision=float64"}) {
    const Study study = study_of(array_learner, "seeds=2; horizon=3;" + sizes);
    const Results expected = run_on(*backend_named("portable"), study);
    const Results found = run_on(*backend, study);
    const double tolerance = sizes.ends_with("32") ? 1e-4 : 1e-11;
    EXPECT_NEAR(last_tracked(found, "size"), last_tracked(expected, "size"), tolerance) << sizes;
    EXPECT_THAT(found.regret,
                ::testing::Pointwise(::testing::DoubleNear(tolerance), expected.regret));
  }
}

TEST_P(FormulaArrays, ABadIndexOrMatrixIsTracedToItsLineSeedAndRound) {
  // A comparison would swallow the NaN.
  EXPECT_THAT(fault_in("x, k = ones(4), 0", "k += 1\nif x[k] > 2:\n  k = 0"),
              ::testing::ContainsRegex(
                  "index was out of range.* in round 4 of seed 0, at test.toml:9:27: round"));
  EXPECT_THAT(fault_in("A = eye(2)", "A[0, 0] -= 0.25\nunused = solve(A, [1, 1])"),
              ::testing::ContainsRegex("singular in round 4 of seed 0, at test.toml:9:40: round"));
  EXPECT_EQ(fault_in("x, k = ones(4), 0", "k += 1\nif k < 4 and x[k] > 2:\n  x[k] = 0"), "none");
}

TEST_P(FormulaArrays, ADefaultKeepsTheValueThatItHadAtItsDef) {
  const Study study = study_of({{"start", R"(
x = uniform() + index
first = sum(x)
def moved(v, origin=x, weights=None, draw=gauss()):
    return sum(v - origin, axis=weights), draw
noise = moved(x)[1])"},
                                {"round", R"(
x += 1
def lag(then=t, scale=-first):
    return then + scale
first += 1
way, again = moved(x)
same, late = again - noise + play(0) * 0, lag() + first)"},
                                {"track", std::vector<std::string>{"way", "same", "late"}}},
                               "seeds=2; horizon=4; precision=float64");
  const Results results = run_on(*backend, study);
  EXPECT_NEAR(last_tracked(results, "way"), 3 * 4, 1e-12);
  EXPECT_EQ(last_tracked(results, "same"), 0);
  EXPECT_NEAR(last_tracked(results, "late"), 4 + 1, 1e-12);
}

TEST(FormulaFaults, OfEveryKindAreNamed) {
  for (const auto& [round, cause] : std::vector<std::pair<std::string, std::string>>{
           {"x[n / 2] = 1", "or not a whole number"},
           {"for i in range(500):\n  x[i] += n", "out of range"},
           {"x = cholesky(-n * eye(d))[0]", "not positive definite"},
           {"x = inv(outer(x + n / 3, x + 0.7))[0]", "singular"},
           {"k = choice(0 * n * x)", "all 0"},
           {"k = choice([n, -0.5])", "negative"},
           {"k = integers(n, 1)", "out of range"}}) {
    const Study study =
        study_of({{"start", "x, n = index, ceil(uniform())"}, {"round", round + "\nplay(0)"}},
                 "seeds=1; horizon=1");
    EXPECT_THAT(warning_of(results_of(study).warnings, "not-finite"), HasSubstr(cause)) << round;
  }
  const Study in_start =
      study_of({{"start", "unused = index[3 * ceil(uniform())]"}, {"round", "play(0)"}},
               "seeds=1; horizon=1");
  EXPECT_THAT(warning_of(results_of(in_start).warnings, "not-finite"),
              HasSubstr(": start, in \"unused"));
  const Study in_loss = study_with("seeds=1; horizon=5; loss=formula; lipschitz=1")
                            .set("formula", "norm(w) + (index[t] > 9)");
  EXPECT_THAT(warning_of(results_of(in_loss).warnings, "not-finite"),
              HasSubstr("whole number in round 3"));
}

TEST(FormulaFaults, WrongShapesAndDefinitionsAreRefusedWithTheirLine) {
  for (const auto& [round, cause] : std::vector<std::pair<std::string, std::string>>{
           {"y = x + ones(4)", "cannot join a vector of 3 and a vector of 4"},
           {"y = ones(2, 4) @ x", "a 2 × 4 matrix cannot be multiplied by a vector of 3"},
           {"x[:2] = x", "its place holds a vector of 2"},
           {"y = x[0, 1]", "too many indices"},
           {"y = x[x > 0]", "an index is one whole number"},
           {"y = x[:t]", "same in every round"},
           {"y = zeros(t)", "same in every round"},
           {"y = solve(ones(3, 3), x)", "singular"},
           {"y = cholesky(ones(2, 3))", "needs a square matrix"},
           {"y = sum(x, axis=1)", "has no axis 1"},
           {"y = sum(x, dim=0)", "no argument named dim"},
           {"y = [x, 1]", "the list's first item"},
           {"y = uniform(0, 1)", "the arguments are its lengths"},
           {"a, b = x", "for 2 names"},
           {"break", "outside a loop"},
           {"def f(a):\n  return f(a)\ny = f(1)", "calls itself"},
           {"def f(a):\n  if t > 1: return a\ny = f(1)", "may end without"},
           {"def f(a):\n  if t > 1: return a\n  return x\ny = f(1)",
            "returns a vector of 3 or a number"},
           {"def f(a):\n  x[0] = a", "belongs to the caller"},
           {"def f(a, b):\n  return a\ny = f(1)", "lacks its argument b"},
           {"x += early()\ndef early(): return 2", "early is already defined in `start`"},
           {"def f(a=y):\n  return a\ny = 1\nx += f()", "y has no value yet"},
           {"for i in range(9):\n  if t > i: break\n  y = 1\nx *= y", "has no value"}}) {
    const std::string message = refusal_of(study_of(
        {{"start", "x = zeros()\ndef early(): return 1"}, {"round", round + "\nplay(x)"}}));
    EXPECT_THAT(message, HasSubstr(cause)) << round;
    EXPECT_THAT(message, ::testing::ContainsRegex("^test.toml:[0-9]+:[0-9]+: round: ")) << round;
  }
}

TEST(FormulaPacks, ASeedsPathDoesNotDependOnItsNeighbours) {
  const Plan plan = make_plan(study_of(array_learner, "horizon=20"));
  const auto state_of_last = [&](const std::vector<std::uint32_t>& seeds) {
    BatchSpec spec = batch_spec_for(plan, plan.cells[0]);
    spec.seeds = seeds;
    spec.programs = {plan.cells[0].learner.program};
    const auto batch = backend_named("portable")->make_batch(spec);
    batch->advance(0, 20);
    const auto all = batch->read(0, spec.programs[0].state().size(3));
    std::vector<double> own;
    for (std::size_t i = seeds.size() - 1; i < all.size(); i += seeds.size()) own.push_back(all[i]);
    return own;
  };
  EXPECT_EQ(state_of_last({1, 2, 3, 4, 5, 6}), state_of_last({6}));
}

TEST(FormulaLoops, NeedTheSameCodeAndMemoryForAnyTurnsAndASweepSharesItsCode) {
  const Settings learner{
      {"start", "x = zeros()"},
      {"round", "for i in range(turns):\n  s = sphere()\n  x -= eta * play(x + s) * s"},
      {"parameters", Setting::table({{"turns", {2, 1000}}, {"eta", {0.1, 0.2}}})}};
  const Plan plan = make_plan(study_of(learner, "dimension=4096"));
  const auto code = [&](std::size_t cell) {
    return plan.cells.at(cell).learner.program.learner->code;
  };
  EXPECT_EQ(code(0), code(1));
  EXPECT_NE(code(0), code(2));
  EXPECT_EQ(code(0)->sizes, code(2)->sizes);
  EXPECT_EQ(plan.cells[2].learner.findings->most_plays, 1000);
  EXPECT_THAT(formula::listing_of(*plan.cells[3].learner.program.learner),
              HasSubstr("in range(1000):"));
}

TEST(FormulaParameters, AnArrayComesFromAListOrAFileAndIsInTheFingerprint) {
  TempFolder folder;
  const auto file = folder.write("A.csv", "\uFEFF# a header\r\n1, 0\r\n0.5,+2\r\n");
  const auto study_using = [](const Setting& array) {
    return study_of({{"round", "x = A[1] @ [10, 1]\nplay(0)"},
                     {"track", "x"},
                     {"parameters", Setting::table({{"A", array}})}},
                    "seeds=1; horizon=1");
  };
  const Setting listed =
      Setting::table({{"value", std::vector<std::vector<double>>{{1, 0}, {0.5, 2}}}});
  const Setting stored = Setting::table({{"file", file}});
  EXPECT_EQ(last_tracked(results_of(study_using(stored)), "x"), 7);
  const std::string fingerprint = make_plan(study_using(listed)).fingerprint;
  EXPECT_EQ(make_plan(study_using(stored)).fingerprint, fingerprint);
  Learner learner({{"round", "play(A[1])"},
                   {"parameters", Setting::table({{"A", stored}})},
                   {"dimension", 2},
                   {"horizon", 9},
                   {"lipschitz", 1}});

  folder.write("A.csv", "1 0\n0.5 3\n");
  EXPECT_NE(make_plan(study_using(stored)).fingerprint, fingerprint);
  EXPECT_EQ(Learner::restore(learner.save()).ask()[1], 2);
  for (const char* text :
       {"1;0;\n0,5;2;\n;;\n", "\"1\",\"0\"\r\"0.5\",\"2\"", "1\t0 # a note\n.5\t2"}) {
    folder.write("A.csv", text);
    EXPECT_EQ(make_plan(study_using(stored)).fingerprint, fingerprint) << text;
  }
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"a,b\n1,2\n", "A.csv:1: column 1: \"a\" is not a finite number"},
           {"1,2\n3\n", "A.csv:2: this row has 1 number"},
           {"1,2\n#N/A,3\n4,5\n", "A.csv:2: column 1: \"#N/A\" is not a finite number"},
           {"1 2 #DIV/0!\n", "A.csv:1: column 3: \"#DIV/0!\" is not a finite number"},
           {"1,,2\n", "is not a finite number"},
           {"1,5 2,5\n", "is not a finite number"},
           {"\n", "has no numbers"}}) {
    folder.write("A.csv", text);
    EXPECT_THAT(refusal_of(study_using(stored)), HasSubstr(cause));
  }
}

TEST(FormulaAskAndTell, FollowsTheEngineThroughLoopsAndMatrices) {
  Settings settings = array_learner;
  settings.pop_back();
  settings.insert(settings.end(), {{"dimension", 3}, {"horizon", 20}, {"lipschitz", 1}});
  Learner learner(settings);
  double total = 0;
  for (int round = 0; round < 20; ++round) {
    const double loss = -0.5 * learner.ask().sum() / std::sqrt(3);
    total += loss;
    learner = Learner::restore(learner.save());
    learner.tell(loss);
  }
  EXPECT_NEAR(
      total,
      results_of(study_of(array_learner, "seeds=1; horizon=20; loss=linear; precision=float64"))
          .regret_of(0)[0],
      1e-9);
}

TEST(FormulaAskAndTell, AsksInTheOrderOfTheText) {
  Learner learner({{"start", "x = zeros()"},
                   {"round", "x -= play(x + 2 * sphere()) - play(x)"},
                   {"dimension", 2},
                   {"horizon", 9},
                   {"lipschitz", 1}});
  EXPECT_NEAR(learner.ask().norm(), 2, 1e-12);
}

}  // namespace
}  // namespace cabsim::testing
