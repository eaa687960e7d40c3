#include <fmt/format.h>

#include "host/run/session.hpp"
#include "tests/support/formulas.hpp"

namespace cabsim::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

const std::string eight_rows =
    "a,b,label\n1,0.5,1\n0.8,-0.2,1\n0.3,1,1\n-0.4,0.2,1\n-1,-0.3,-1\n-0.6,0.4,-1\n-0.2,-1,-1\n0.5,"
    "-0.1,-1\n";
/// The small feature separates the rows.
const std::string unscaled_rows = "a,b,label\n900,0.01,1\n800,-0.02,-1\n-700,0.03,1\n-5,-0.01,-1\n";
/// label = 2·km + noise, and the noise is orthogonal to km.
const std::string in_two_units = "km,m,label\n0.1,100,0.3\n0.2,200,0.2\n0.3,300,0.7\n";
const std::string no_domain = "domain=unconstrained";

class OptimumOf : public ::testing::Test {
 protected:
  Study study_on(const std::string& rows, const std::string& changes) {
    return data_study(folder.write(std::to_string(++files_), rows),
                      "algorithm=full-information;" + changes);
  }
  Optimum found_for(const std::string& rows, const std::string& changes) {
    return make_plan(study_on(rows, changes)).optima.begin()->second;
  }
  static std::string written(const std::string& formula) {
    return "loss=formula; lipschitz=1; formula='" + formula + "';";
  }

  TempFolder folder;

 private:
  int files_ = 0;
};

TEST_F(OptimumOf, ALossWithNoSlopeAtTheOriginIsSciPys) {
  const Optimum found =
      found_for(eight_rows, written("log(1 + exp(-y * dot(w, x))) + 0.01 * sum(abs(w)**3)**(1/3)") +
                                "domain=ball; radius=4");
  EXPECT_NEAR(found.mean_loss, -0.280372, 1e-6);
  EXPECT_NEAR(Domain{}.gauge(found.point), 3.295, 1e-3);
  EXPECT_LT(found.gap, 1e-10);
  EXPECT_FALSE(found.has_ties);
}

TEST_F(OptimumOf, ALossThatIsLeastAtItsKinkIsTheOrigin) {
  for (const std::string penalty : {"norm(w)", "sum(abs(w))", "sum(abs(w)**3)**(1/3)"}) {
    const Optimum found = found_for(eight_rows, written("(dot(w, x) - y)**2 + 3 * " + penalty));
    EXPECT_EQ(found.point, std::vector<double>(2)) << penalty;
    EXPECT_LT(found.gap, 1e-10) << penalty;
  }
}

TEST_F(OptimumOf, ABuiltInLossIsTheSameHoweverItIsSpelled) {
  for (const auto& [loss, formula, factor] :
       std::vector<std::tuple<std::string, std::string, double>>{
           {"hinge", "max(0, 1 - y * dot(w, x))", 1},
           {"hinge", "where(y * sum(w * x) < 1, 3 - 3 * y * dot(x, w), 0)", 3},
           {"logistic", "log(exp(dot(w, x) / 2) + exp(-dot(w, x) / 2)) - y * dot(w, x) / 2", 1},
           {"squared; reach=1e6", "(y - dot(w, x))**2", 2},
           {"absolute", "max(dot(w, x) - y, y - dot(w, x))", 1}}) {
    const Optimum expected = found_for(unscaled_rows, "loss=" + loss);
    const Optimum found = found_for(unscaled_rows, written(formula));
    EXPECT_NEAR(found.mean_loss, factor * expected.mean_loss, 1e-12) << formula;
    EXPECT_THAT(found.point, Pointwise(DoubleNear(1e-9), expected.point)) << formula;
  }
}

TEST_F(OptimumOf, ALossThatOnlyResemblesABuiltInOneIsItsOwn) {
  // Huber's loss is `squared` on all rows but one, which pulls by 10 and not by 25,000.
  std::string rows = "a,label\n";
  for (int i = 0; i < 99; ++i) rows += "1,1\n";
  const Optimum huber = found_for(
      rows + "1,1.5\n1,25001\n",
      written(
          "where(abs(dot(w, x) - y) < 10, (dot(w, x) - y)**2 / 2, 10 * abs(dot(w, x) - y) - 50)"));
  EXPECT_NEAR(huber.point[0], (99 + 1.5 + 10) / 100, 1e-6);
}

TEST_F(OptimumOf, CollinearFeaturesHasTheLeastNormAndSaysSo) {
  const double per_km = 2 / (1 + 1e6);
  for (const std::string& loss :
       {std::string("loss=squared; reach=10;"),
        written("(dot(w, x) - y)**2 + (dot(w, x) - 2 * dot(x, [1, 0]))**4")}) {
    for (const std::string domain : {"unconstrained", "ball", "box", "l1-ball"}) {
      const Plan plan = make_plan(study_on(in_two_units, loss + "domain=" + domain));
      EXPECT_THAT(plan.optima.begin()->second.point,
                  Pointwise(DoubleNear(1e-7), {per_km, 1000 * per_km}))
          << loss << domain;
      EXPECT_THAT(plan.notes.back(), HasSubstr("There are many optima")) << loss << domain;
    }
  }
  EXPECT_FALSE(found_for(eight_rows, "loss=squared; reach=10").has_ties);
  // Equal columns share the weight without a move, and that is a tie as well.
  EXPECT_TRUE(found_for("a,b,label\n1,1,1\n2,2,3\n3,3,2\n", "loss=squared; reach=10").has_ties);
}

TEST_F(OptimumOf, AFaceIsItsPointOfLeastNorm) {
  // Any w from 2 to 5 is a median.
  for (const std::string& loss :
       {std::string("loss=absolute"), written("abs(dot(w, x) - y) + max(0, 1 - dot(w, x))")}) {
    const Optimum found = found_for("a,label\n1,1\n1,2\n1,5\n1,7\n", loss);
    EXPECT_NEAR(found.point[0], 2, 1e-5) << loss;
    EXPECT_TRUE(found.has_ties) << loss;
    EXPECT_FALSE(found_for("a,label\n1,1\n1,2\n1,5\n", loss).has_ties) << loss;
  }
  for (const std::string& loss :
       {std::string("loss=hinge"), written("max(0, 1 - y * dot(w, x))**2")}) {
    const Optimum found = found_for(unscaled_rows, loss);
    EXPECT_NEAR(found.mean_loss, -1, 1e-9) << loss;
    EXPECT_THAT(found.point, Pointwise(DoubleNear(1e-4), {1.0 / 810, 100 - 500.0 / 810})) << loss;
  }
}

TEST_F(OptimumOf, AFaceThatHoldsTheOriginIsTheOrigin) {
  // The rows' slopes cancel up to rounding.
  const Optimum found =
      found_for("a\n-0.7\n-0.3\n0.9\n1.1\n-2.3\n0.6\n", written("norm(w - x)") + "domain=ball");
  EXPECT_EQ(found.point, std::vector{0.0});
  EXPECT_TRUE(found.has_ties);
  EXPECT_LT(found.gap, 1e-12);
}

TEST_F(OptimumOf, RowsThatCanAllBeOnTheMarginNeedNotBe) {
  EXPECT_THAT(found_for("a,b,label\n1,0,1\n-3,-1,-1\n", "loss=hinge").point,
              Pointwise(DoubleNear(1e-5), {1.0, 0.0}));
}

TEST_F(OptimumOf, ASideOfTheDomainHasTheLeastNormThere) {
  // w₁ + 2w₂ = 2.8 is shortest at (0.56, 1.12), and within |wᵢ| ≤ 1 at (0.8, 1).
  for (const std::string& loss :
       {std::string("loss=squared;"), written("abs(dot(w, x) - y)**1.5")}) {
    EXPECT_THAT(found_for("a,b,label\n1,2,2.8\n2,4,5.6\n3,6,8.4\n",
                          loss + "domain=box; radius=1.4142135623731")
                    .point,
                Pointwise(DoubleNear(1e-4), {0.8, 1.0}))
        << loss;
  }
  for (const std::string& loss : {std::string("loss=linear;"), written("dot(w, x)")})
    EXPECT_THAT(found_for("1,-1,0.5\n3,-3,0.5\n", loss + "domain=l1-ball").point,
                Pointwise(DoubleNear(1e-12), {-0.5, 0.5, 0.0}));
}

TEST_F(OptimumOf, NearlyCollinearFeaturesUsesWhatPartsThem) {
  // The labels are 1e9 times the difference of the columns.
  const Optimum found =
      found_for("a,b,label\n1,1.000000001,1\n2,1.999999998,-2\n3,3.000000003,3\n4,4,0\n",
                "loss=squared; reach=1e10");
  EXPECT_NEAR(found.mean_loss, -14.0 / 8, 1e-6);
  EXPECT_FALSE(found.has_ties);
}

TEST_F(OptimumOf, ALossWithoutOneSaysWhatStandsIn) {
  const Optimum limit = found_for(unscaled_rows, written("exp(-y * dot(w, x))"));
  EXPECT_THAT(limit.substitute, HasSubstr("no finite optimum"));
  EXPECT_NEAR(limit.mean_loss, -1, 1e-6);
  const Optimum endless =
      found_for(unscaled_rows, written("max(-y * dot(w, x), -y * dot(w, x) / 2)"));
  EXPECT_THAT(endless.substitute, HasSubstr("unit ball"));
  EXPECT_NEAR(Domain{}.gauge(endless.point), 1, 1e-9);
}

TEST_F(OptimumOf, ALossThatIsUndefinedInPartLiesWhereItIsDefined) {
  // Kelly's bet on a coin that wins two times in three.
  for (const std::string& domain : {no_domain, std::string("domain=ball; radius=1000")}) {
    const Optimum found = found_for("a\n1\n1\n-1\n", written("-log(1 + dot(w, x))") + domain);
    EXPECT_NEAR(found.point[0], 1.0 / 3, 1e-6);
    EXPECT_LT(found.gap, 1e-10);
  }
}

TEST_F(OptimumOf, ALossThatOverflowsAtMarginsLikeItsLabels) {
  // Poisson's mean is e^w = 200, and with the penalty 199.
  for (const std::string& domain : {no_domain, std::string("domain=box; radius=1e6")}) {
    for (const auto& [penalty, mean] : {std::pair("0", 200.0), {"sum(abs(w))", 199.0}}) {
      const Optimum found =
          found_for("a,label\n1,100\n1,200\n1,300\n",
                    written(std::string("exp(dot(w, x)) - y * dot(w, x) + ") + penalty) + domain);
      EXPECT_NEAR(found.point[0], std::log(mean), 1e-6) << domain << penalty;
      EXPECT_LT(found.gap, 1e-7) << domain << penalty;
    }
  }
}

TEST_F(OptimumOf, ALossThatReadsTheHorizonIsThatHorizonsOwn) {
  // ½(w − 3)² + ½λw² is least at 3/(1 + λ). The last λ is the mean of 100/t.
  for (const std::string ridge :
       {"100 / T * dot(w, w)", "dot(k * w, w); environment.parameters.k='100 / T * ones()'",
        "100 / t * dot(w, w)"}) {
    const Plan plan = make_plan(study_on(
        "a,label\n1,2\n1,3\n1,4\n",
        "loss=formula; lipschitz=1; horizon=[100, 1000]; formula=(dot(w, x) - y)**2 + " + ridge));
    for (const Cell& cell : plan.cells) {
      double weight = 0;
      for (std::uint64_t t = 1; t <= cell.horizon; ++t)
        weight += ridge.starts_with("100 / t") ? 1 / static_cast<double>(t)
                                               : 1 / static_cast<double>(cell.horizon);
      EXPECT_NEAR(cell.comparators[1].norm,
                  3 / (1 + 100 * weight / static_cast<double>(cell.horizon)), 1e-6)
          << ridge;
    }
  }
}

TEST_F(OptimumOf, UnknownQualityIsWarnedOfBeforeTheRun) {
  const auto warning = [&](const std::string& changes) {
    return warning_of(make_plan(study_on(eight_rows, changes)).warnings, "optimum-gap");
  };
  EXPECT_EQ(warning(written("(dot(w, x) - y)**4")), "none");
  EXPECT_THAT(warning(written("sin(9 * dot(w, x) - y)")), HasSubstr("nothing bounds"));
  EXPECT_THAT(warning(written("(dot(w, x) - y)**2 + log(dot(w, w))")), HasSubstr("nothing bounds"));
  EXPECT_THAT(warning(written("(dot(w, x) - y)**2 / t") + "horizon=1e6"),
              HasSubstr("nothing bounds"));
}

TEST_F(OptimumOf, AGapThatWouldShowInTheRegretIsWarnedOf) {
  Plan plan = make_plan(study_on(eight_rows, "loss=hinge"));
  const auto results_with = [&](double gap) {
    plan.cells[0].comparators[1].gap = gap;
    Team alone;
    return execute(plan, {}, *backend_named("portable"), alone).value();
  };
  const Results sure = results_with(plan.cells[0].comparators[1].gap);
  EXPECT_LT(sure.summary.reals("optimum_gap")[1], 1e-7);
  EXPECT_EQ(warning_of(sure.warnings, "optimum-gap"), "none");
  EXPECT_THAT(warning_of(results_with(0.01).warnings, "optimum-gap"),
              HasSubstr("may be 1 too low"));
}

class LongOptimumOf : public OptimumOf {};

TEST_F(LongOptimumOf, WideRowsHasTheLeastNorm) {
  // Row i is eᵢ + 2·e₃₀₀₊ᵢ, so the shortest point with margins of y is y·(eᵢ + 2·e₃₀₀₊ᵢ)/5.
  std::string rows;
  for (int i = 1; i <= 300; ++i)
    rows += fmt::format("{} {}:1 {}:2\n", i % 2 == 0 ? 1 : -1, i, 300 + i);
  for (const std::string& loss : {std::string("loss=squared; reach=100"), std::string("loss=hinge"),
                                  written("(dot(w, x) - y)**2 + (dot(w, x) - y)**4")}) {
    const Optimum found = found_for(rows, loss);
    EXPECT_NEAR(found.point.front(), -0.2, 1e-4) << loss;
    EXPECT_NEAR(found.point.back(), 0.4, 1e-4) << loss;
  }
}

}  // namespace
}  // namespace cabsim::testing
