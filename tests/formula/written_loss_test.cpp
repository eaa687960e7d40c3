#include "host/formula/loss.hpp"
#include "host/run/job_runner.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

Study with_loss(Study study, const std::string& formula, const Setting& lipschitz = 1) {
  return study.set("loss", "formula").set("formula", formula).set("lipschitz", lipschitz);
}

/// Every operation, at a kink and away from one. All are smooth enough near the points that are
/// tried.
const std::vector<std::string> losses_as_on_paper{
    "norm(w - p)",
    "sum(abs(w - p)) + 2 * norm(w)",
    "sqrt(1 + dot(w - p, w - p))",
    "0.5 * sum(index * (w - p)**2)",
    "log(1 + exp(-3 * dot(w, p)))",
    "log(sum(exp(w + p))) + expm1(1 + sum(w)) + log1p(2 + dot(w, p))",
    "max(0, 1 - dot(w, p)) + max(1 + sum(w), 1) + sum(clip(w + p, 0, 0.7)) - min(5, 4 + sum(w))",
    "r = norm(w - p)\nwhere(r < 2, r**2 / 2, 2 * r - 2) + where(1 + sum(w) > 1, 2 * sum(w), 0)",
    "sum(abs(w - p)**1.5) + (2 + dot(w, p))**(1 + sum(w)) + 3 / (2 + sum(w))",
    "sum(sin(w + p) + 2 * cos(w - 1)) + dot(unit(w + p), index) + sum(project(w + p, 0.5))",
    ("m = 1\nfor _ in range(3):\n  if m > 0:\n    m = m * (1.5 + sum(w))\n  else:\n    m = "
     "sqrt(-m)\nm")};

class FormulaLoss : public OnEachBackend {
 protected:
  void expect_same_regrets(const Study& builtin, const Study& written) {
    const auto of = [&](Study study) {
      return run_on(*backend, study.set("precision", "float64").set("seeds", 3).set("horizon", 40))
          .regret;
    };
    EXPECT_THAT(of(written), ::testing::Pointwise(::testing::DoubleNear(1e-8), of(builtin)));
  }
};
CABSIM_ON_EACH_BACKEND(FormulaLoss);

TEST_P(FormulaLoss, GeneratedLossesEqualTheBuiltinOnes) {
  const Study study = study_with("delta=0.1; initial_wealth=50; target_norm=2");
  expect_same_regrets(study, with_loss(study, "norm(w - p)"));
  const Study moving = changed(study_of(written_convex), "noise=0.5; flip_every=7; dimension=20");
  expect_same_regrets(Study(moving).set("loss", "smooth-distance").set("lipschitz", 3),
                      with_loss(moving, "3 * sqrt(1 + norm(w - p)**2)", 3));
  const Study linear = study_with("algorithm=linear; domain=box; flip_every=9");
  expect_same_regrets(changed(linear, "loss=linear; drift=0.5"),
                      with_loss(linear, "7 - dot(w, p) / 2"));
}

TEST_P(FormulaLoss, LossesOnDataEqualTheBuiltinOnes) {
  TempFolder folder;
  const auto file =
      folder.write("data", "yes 1:1 2:0.5\nno 1:0.8 3:-1\nyes 2:-0.3 3:2\nno 1:-1 2:1\n");
  const Study logistic =
      data_study(file, "algorithm=convex-smooth; optimum=false; points=[[1, 2, 3]]");
  expect_same_regrets(logistic, with_loss(logistic, "log(1 + exp(-y * dot(w, x)))", "norm(x)")
                                    .set("smoothness", "dot(x, x) / 4"));
  const Study hinge =
      data_study(file, "loss=hinge; algorithm=full-information; order=sequential; optimum=false");
  expect_same_regrets(hinge, with_loss(hinge, "max(0, 1 - y * dot(w, x))", "norm(x)"));
}

TEST_P(FormulaLoss, KeepsItsDigitsNearTheOriginInFloat32) {
  for (const std::string& formula : losses_as_on_paper) {
    // So near the origin, the loss of 1e-12·u is 1e-12 times its slope along u.
    const Study study = with_loss(study_with("seeds=1; horizon=1; noise=1e-30"), formula);
    const auto loss_at = [&](double scale, const char* precision, const Backend& where) {
      const std::vector<std::vector<double>> point{{0.6 * scale, -0.3 * scale, 0.8 * scale}};
      const Plan plan = make_plan(Study(study).set("points", point).set("precision", precision));
      BatchSpec spec = batch_spec_for(plan, plan.cells[0]);
      spec.seeds = {0};
      spec.programs = {plan.cells[0].comparators.back().program.value()};
      const auto batch = where.make_batch(spec);
      batch->advance(0, 1);
      const auto state = batch->read(0, math::tally_slots);
      return math::long_total(math::loss_slot, [&](int slot) { return state[slot]; }) / scale;
    };
    const double slope = loss_at(1e-7, "float64", *backend_named("portable"));
    EXPECT_NEAR(loss_at(1e-12, "float32", *backend) / slope, 1, 2e-5) << formula;
  }
}

/// The formula as a learner's tracked value is the plain subtraction, which holds far from the
/// origin.
TEST(FormulaLosses, DifferencesAndSubgradientsAgreeWithPlainArithmetic) {
  for (const std::string& formula : losses_as_on_paper) {
    const std::size_t last_line = formula.rfind('\n') + 1;
    const auto plainly = [&](const std::vector<double>& w) {
      const std::string round = "p = unit(ones())\nw = " + Setting(w).toml() + "\n" +
                                formula.substr(0, last_line) +
                                "value = " + formula.substr(last_line) + "\nplay(0)";
      return last_tracked(results_of(study_of({{"round", round}, {"track", "value"}},
                                              "seeds=1; horizon=1; precision=float64")),
                          "value");
    };
    const Plan plan = make_plan(with_loss(study_with(""), formula));
    formula::LossEvaluator loss(*plan.cells[0].environment.program.loss, 3);
    for (std::vector<double> w : {std::vector{0.01, 0.05, -0.02}, std::vector{2.5, -0.9, 0.3}}) {
      EXPECT_NEAR(loss.value(w), plainly(w) - plainly({0, 0, 0}), 1e-10) << formula;
      const double before = loss.value(w);
      const double slope = loss.subgradient(w)[1];
      w[1] += 1e-7;
      EXPECT_NEAR((loss.value(w) - before) / 1e-7, slope, 1e-4 * (1 + std::abs(slope))) << formula;
    }
  }
}

TEST(FormulaLosses, SubgradientsAtKinksAreSubgradients) {
  const auto at_origin = [](const std::string& formula) {
    const Plan plan = make_plan(with_loss(study_with("dimension=1"), formula));
    return formula::LossEvaluator(*plan.cells[0].environment.program.loss, 1)
        .subgradient(std::array{0.0})[0];
  };
  EXPECT_EQ(at_origin("norm(w) + sum(abs(w))"), 0);
  EXPECT_EQ(at_origin("log(1 + exp(sum(w)))"), 0.5);
  EXPECT_EQ(at_origin("m = sum(w)\nwhere(m > 1, m * log(m), 3 * m)"), 3);
}

TEST(FormulaLosses, MistakesAreRefused) {
  for (const auto& [formula, cause] : std::vector<std::pair<std::string, std::string>>{
           {"abs(w - p)", "a loss needs one number"},
           {"norm(p)", "does not depend on w"},
           {"a = norm(w)", "must end in an expression"},
           {"dot(w, x)", "there is no data file"},
           {"dot(w, sphere())", "a loss cannot call sphere"}}) {
    EXPECT_THAT(refusal_of(with_loss(study_with(""), formula)), HasSubstr(cause));
  }
  EXPECT_THAT(refusal_of(study_with("loss=formula; formula=norm(w)")),
              HasSubstr("lipschitz is missing"));
  EXPECT_THAT(refusal_of(with_loss(study_with(""), "norm(w)", "norm(w)")),
              HasSubstr("for every w"));
  EXPECT_THAT(refusal_of(with_loss(study_with(""), "norm(w)", "-d")), HasSubstr("gives -3"));
  EXPECT_THAT(refusal_of(with_loss(study_with("algorithm=linear"), "norm(w)")),
              HasSubstr("is curved"));
}

TEST(FormulaLosses, CheckWarnsOfWhatSamplingRefutes) {
  const auto kinds = [](const std::string& formula, const std::string& overrides) {
    const Study study =
        with_loss(study_with("algorithm=full-information; domain=ball; radius=2"), formula);
    return warning_kinds(make_plan(changed(study, overrides)).warnings);
  };
  using ::testing::ElementsAre;
  const std::string bowl = "norm(w - p)**2 / 2";
  EXPECT_THAT(kinds("norm(w - p)", "noise=0.5"), ElementsAre());
  EXPECT_THAT(kinds("sum(abs(w - p))", "lipschitz=sqrt(d)"), ElementsAre());
  EXPECT_THAT(kinds(bowl, "lipschitz=3; smoothness=1; strong_convexity=1"), ElementsAre());
  EXPECT_THAT(kinds("sum(abs(w - p))", "lipschitz=1.7"), ElementsAre("lipschitz"));
  EXPECT_THAT(kinds(bowl, "lipschitz=3; smoothness=0.99"), ElementsAre("smoothness"));
  EXPECT_THAT(kinds(bowl, "lipschitz=3; strong_convexity=1.01"), ElementsAre("strong-convexity"));
  EXPECT_THAT(kinds("norm(w - p)", "smoothness=10"), ElementsAre("smoothness"));
  EXPECT_THAT(kinds("sqrt(0.25 + norm(w - p))", ""), ElementsAre("not-convex"));
  EXPECT_THAT(kinds("t / T * norm(w) * 1.1", ""), ElementsAre("lipschitz"));
  EXPECT_THAT(kinds("-log(1 + sum(w))", "lipschitz=1e9"), ElementsAre("loss-undefined"));
}

TEST(FormulaLosses, NumericLabelsGiveTheLeastSquaresOptimum) {
  TempFolder folder;
  const auto file = folder.write("data.csv", "a,y,b\n1,3,0\n0,-4,1\n1,-1,1\n2,2,1\n");
  const Study study =
      with_loss(data_study(file, "algorithm=full-information"), "(dot(w, x) - y)**2", 100);
  const Plan plan = make_plan(study);
  EXPECT_THAT(plan.notes.at(0), HasSubstr("numeric labels from -4 to 3"));
  EXPECT_NEAR(plan.cells[0].comparators.at(1).norm, 5, 1e-6);
  EXPECT_THAT(plan.directions.at(0),
              ::testing::Pointwise(::testing::DoubleNear(1e-6), {0.6, -0.8}));
  folder.write("data.csv", "a,y,b\n1,3,0\n0,-4,1\n1,-1,1\n2,high,1\n");
  EXPECT_THAT(refusal_of(study), HasSubstr("\"high\" is not a number"));
}

TEST(LongFormulaLosses, TheOptimumIsTheBuiltinSolvers) {
  const auto mean_loss = [](const Study& study) {
    const std::string note = make_plan(study).notes.at(1);
    return std::stod(note.substr(note.find("mean loss ") + 10));
  };
  for (const std::string domain : {"unconstrained", "ball", "box", "l1-ball"}) {
    for (const auto& [loss, formula] :
         std::map<std::string, std::string>{{"logistic", "log(1 + exp(-y * dot(w, x)))"},
                                            {"hinge", "max(0, 1 - y * dot(w, x))"}}) {
      const Study study = data_study(heart_scale, "loss=" + loss + "; domain=" + domain);
      EXPECT_NEAR(mean_loss(with_loss(study, formula, "norm(x)")), mean_loss(study), 2e-6)
          << loss << domain;
    }
  }
}

TEST(LossTrial, DigitsThatATextLosesAreNoSignOfAFault) {
  TempFolder folder;
  const Study study = data_study(
      folder.write("rows", "a,b,label\n1,0.5,1\n-0.4,0.2,1\n-1,-0.3,-1\n0.5,-0.1,-1\n"),
      "algorithm=full-information; loss=formula; lipschitz='norm(x)'; smoothness='dot(x, x) / 4'");
  const auto warnings_on = [&](const std::string& loss) {
    return warning_kinds(
        make_plan(
            Study(study).set("formula", "s = 1 / (1 + exp(-dot(w, x)))\nu = (y + 1) / 2\n" + loss))
            .warnings);
  };
  EXPECT_THAT(warnings_on("-u * log(s) - (1 - u) * log(1 - s)"), ::testing::IsEmpty());
  EXPECT_THAT(warnings_on("-log(u * s + (1 - u) * (1 - s))"), ::testing::IsEmpty());
  EXPECT_THAT(warnings_on("-u * log(s) + (1 - u) * log(1 - s)"), ::testing::Contains("not-convex"));
  EXPECT_THAT(warnings_on("(s - u)**2"), ::testing::Contains("not-convex"));
}

}  // namespace
}  // namespace cabsim::testing
