#include "host/run/job_runner.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

class FormulaLearner : public OnEachBackend {
 protected:
  Results run_it(const Settings& learner, const std::string& overrides) {
    return run_on(*backend, study_of(learner, overrides));
  }

  /// The largest difference from the built-in `convex`, over all rounds, in z and the total loss.
  double distance_from_builtin(const std::string& overrides) {
    Study study = study_of(written_convex).add_learner({{"algorithm", "convex"}});
    const Plan plan =
        make_plan(changed(study, "precision=float64; initial_wealth=50;" + overrides));
    BatchSpec spec = batch_spec_for(plan, plan.cells[0]);
    spec.seeds = {70};
    spec.programs = {plan.cells.at(0).learner.program, plan.cells.at(1).learner.program};
    const auto batch = backend->make_batch(spec);
    double worst = 0;
    for (std::uint64_t round = 0; round < plan.cells[0].horizon; ++round) {
      batch->advance(round, round + 1);
      std::array<std::vector<double>, 2> seen;
      for (std::size_t k = 0; k < seen.size(); ++k) {
        const auto state = batch->read(k, spec.programs[k].state().size(spec.dimension));
        const auto past_z = state.end() - spec.programs[k].state().others;
        seen.at(k).assign(past_z - spec.dimension, past_z);
        seen.at(k).push_back(
            math::long_total(math::loss_slot, [&](int slot) { return state[slot]; }));
      }
      for (std::size_t i = 0; i < seen[0].size(); ++i) {
        const double error = std::abs(seen[0][i] - seen[1][i]) / (1e-3 + std::abs(seen[1][i]));
        worst = std::isnan(error) ? HUGE_VAL : std::max(worst, error);
      }
    }
    return worst;
  }
};
CABSIM_ON_EACH_BACKEND(FormulaLearner);

TEST_P(FormulaLearner, ConvexFollowsTheBuiltinRoundByRound) {
  for (const std::string overrides :
       {"dimension=8; delta=0.1", "dimension=1; lipschitz=3; loss=smooth-distance",
        "delta=0.1; domain=l1-ball; noise=0.5; flip_every=7",
        "delta=0.1; domain=ellipsoid; semi_axes=[2, 0.5, 1]; loss=linear; noise=0.3",
        "horizon=12; dimension=130; delta=0.05; domain=box; noise=0.2"}) {
    EXPECT_LT(distance_from_builtin(overrides), 1e-10) << overrides;
  }
  EXPECT_GT(distance_from_builtin("dimension=8; delta=0.1; learner.1.delta=0.101"), 1e-3);
}

TEST_P(FormulaLearner, GradientPaysAndGivesTheSubgradient) {
  const Settings descent{{"start", "x = zeros()"}, {"round", "x = x - 0.25 * gradient(x)"}};
  // From the origin it walks straight to the target, so it pays 2·(0 − 0.5 − 1) in three rounds.
  const Results results = run_it(descent, "seeds=2; horizon=3; lipschitz=2; target_norm=5");
  EXPECT_NEAR(mean_of(results, "origin"), -3, 1e-5);
  EXPECT_NEAR(results.curves.reals("mean_scale")[2], 1, 1e-5);
}

TEST_P(FormulaLearner, ARoundCostsTheMeanOfThePlaysThatAreMade) {
  const Settings learner{
      {"round", "e = unit(ones())\nplay(e)\nif t > 1:\n  play(3 * e)\n  play(11 * e)"}};
  const Results results =
      run_it(learner, "seeds=1; horizon=2; loss=linear; drift=1; domain=ball; radius=2");
  EXPECT_NEAR(mean_of(results, "origin"), -1 - 5, 1e-5);
  EXPECT_EQ(results.summary.reals("outside_plays")[0], 2);
  EXPECT_THAT(warning_of(results.warnings, "left-domain"), HasSubstr("2 plays lay outside"));
}

TEST_P(FormulaLearner, PlaysOnTheBoundaryOfEachDomainAreInside) {
  for (const std::string domain : {"box", "l1-ball", "ellipsoid; semi_axes=[2, 0.5, 1]"}) {
    const Settings learner{{"round", "play(k * project(100 * sphere(), radius))"},
                           {"parameters", Setting::table({{"k", {1.0, 1.001}}})}};
    const Results results = run_it(learner, "seeds=3; horizon=10; radius=3; domain=" + domain);
    EXPECT_THAT(results.summary.reals("outside_plays"), ::testing::ElementsAre(0, 0, 30, 30))
        << domain;
  }
}

TEST_P(FormulaLearner, CellsInOnePackKeepTheirOwnParametersAndTimes) {
  const Settings learner{
      {"start", "total = 0\nkept = ones()\nother = zeros()"},
      {"round",
       "total += step\nold = kept\nkept = other + sin(t * k * index)\nother = old\n"
       "size = sum(kept)\nplay(0)"},
      {"track", {"total", "size"}},
      {"parameters", Setting::table({{"k", {1, 2, 3, 4, 5, 6, 7, 8, 9}}, {"step", "k * t"}})}};
  const Results results = run_it(learner, "seeds=2; horizon=3; dimension=2");
  for (std::size_t cell = 0; cell < 9; ++cell) {
    const auto k = static_cast<double>(cell + 1);
    EXPECT_EQ(results.curves.reals("mean_total")[6 * cell + 2], 6 * k);
    EXPECT_NEAR(results.curves.reals("mean_size")[6 * cell + 2],
                std::sin(k) + std::sin(2 * k) + std::sin(3 * k) + std::sin(6 * k), 1e-5);
    EXPECT_EQ(results.summary.reals("parameter_step")[2 * cell], 3 * k);
  }
}

TEST_P(FormulaLearner, SumsKeepTheirDigitsAndTimeStaysExactInFloat32) {
  const Plan plan = make_plan(
      study_of({{"start", "total = 0\nplain = 0"},
                {"round",
                 "if t == 1e10 + 1:\n  total += 1e8\n  plain = 1e8\ntotal += 1\nplain = plain + 1\n"
                 "odd = t - 2 * floor(t / 2)\nplay(0)"},
                {"track", {"total", "plain", "odd"}}},
               "horizon=1e11"));
  BatchSpec spec = batch_spec_for(plan, plan.cells[0]);
  spec.seeds = {0};
  spec.programs = {plan.cells[0].learner.program};
  const auto batch = backend->make_batch(spec);
  batch->advance(10'000'000'000, 10'000'000'801);
  const auto state = batch->read(0, formula::first_track_slot + 3);
  EXPECT_EQ(state[formula::first_track_slot], 100'000'800);
  EXPECT_EQ(state[formula::first_track_slot + 1], 100'000'800);
  EXPECT_EQ(state[formula::first_track_slot + 2], 1);
}

TEST_P(FormulaLearner, ANaNNamesItsLineAndRound) {
  const std::string learner = R"([[learner]]
start = "x = zeros()\nleft = 36.5"
round = """
left -= 1
harmless = where(left > 100, log(-left), 1)
step = harmless * sqrt(left)
x = project(x + step * sphere(), radius)
play(x)
"""
domain = "box"
)";
  const Results results = run_on(*backend, study_with("seeds=2", learner));
  EXPECT_THAT(
      warning_of(results.warnings, "not-finite"),
      HasSubstr("a NaN began in round 37 of seed 0, at test.toml:13:19: round, in \"step = "));
}

TEST_P(FormulaLearner, AFaultIsTracedToStartToAnInfinityOrToTheLoss) {
  const auto fault = [&](const std::string& overrides) {
    const Settings learner{{"start", "x = 0"}, {"round", "x += 1\nplay(x)"}};
    return warning_of(run_it(learner, "seeds=1; horizon=9; dimension=1;" + overrides).warnings,
                      "not-finite");
  };
  EXPECT_THAT(fault("start='x = log(-uniform())'"), HasSubstr("start, line 1, column 5"));
  EXPECT_THAT(fault("loss=linear; round=\"x += 1\\nplay(1 / (4 - x))\""),
              HasSubstr("began in round 4"));
  EXPECT_THAT(fault("loss=formula; lipschitz=1; formula=\"m = sum(w)\\n-sqrt(5.5 - m)\""),
              ::testing::ContainsRegex("in round 6 of seed 0, at .* formula, line 2, column 2"));
  EXPECT_EQ(fault(""), "none");
}

TEST(LongFormulaDraws, HaveTheirLawsAndEachCallIsFresh) {
  // With this loss a seed's regret against the origin is minus the number that is played.
  const auto errors_off = [](const std::string& value, double expected) {
    const Settings learner{{"start", "first = normal()"},
                           {"round", "n = normal()\nx = " + value + "\nplay([x, 0, 0, 0, 0])"}};
    const Results results = results_of(study_of(learner,
                                                "seeds=20000; horizon=1; dimension=5; loss=linear; "
                                                "drift=1; target_direction=[-1,0,0,0,0]"));
    return standard_errors_off(results.regret_of(0), expected);
  };
  for (const auto& [value, mean] :
       std::vector<std::pair<std::string, double>>{{"dot(n, n)", 5},
                                                   {"sum(n**4)", 15},
                                                   {"sum(n)**2", 5},
                                                   {"dot(n, normal())", 0},
                                                   {"dot(n, first)", 0},
                                                   {"dot(sphere(), sphere())**2", 0.2},
                                                   {"sum(signs())**2", 5},
                                                   {"dot(signs(), signs())", 0},
                                                   {"dot(basis(), index)", 0},
                                                   {"dot(basis(), index)**2", 11},
                                                   {"uniform()**2", 1.0 / 3},
                                                   {"uniform() * uniform()", 0.25}}) {
    EXPECT_LT(errors_off(value, mean), 4) << value;
  }
  EXPECT_GT(errors_off("dot(n, n)", 5.2), 4);
}

}  // namespace
}  // namespace cabsim::testing
