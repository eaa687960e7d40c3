#include <Eigen/LU>
#include <random>

#include "host/domain/inner_ellipsoid.hpp"
#include "host/learners/learners.hpp"
#include "tests/support/rounds.hpp"

namespace cabsim::testing {
namespace {

const std::vector<std::string> general_domains{
    "domain=simplex", "domain=simplex; centre=[0.2, 0.3, 0.5]",
    "domain=box; lower=[-1, 0.1, 0]; upper=[2, 0.7, 3]",
    "domain=box; lower=-1; upper=[2, 0.7, 3]; centre=0.5",
    "domain=polytope; lower=0; normals=[[1, 2, 4], [1, -1, 0]]; offsets=[3, 0.5]"};

/// An affine image of a simplex has its largest ellipsoid at its centroid, with a known volume.
TEST(LargestEllipsoid, OfASkewedSimplexIsTheImageOfItsBall) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  for (const int d : {1, 2, 5, 12}) {
    for (const double thinness : {1.0, 1e6}) {
      Eigen::MatrixXd map = Eigen::MatrixXd::NullaryExpr(d, d, [&] { return normal(random); });
      map.row(0) /= thinness;
      // The corners are 0 and the map's columns. The last side is there twice, and then once more
      // further out.
      Eigen::MatrixXd rows(d + 3, d);
      rows << -Eigen::MatrixXd::Identity(d, d), Eigen::MatrixXd::Ones(3, d);
      Eigen::VectorXd bounds = Eigen::VectorXd::Zero(d + 3);
      bounds.tail(3) << 1, 1, 7;
      const Ellipsoid found = largest_ellipsoid_in(HalfSpaces::scaled(rows * map.inverse(), bounds),
                                                   map * Eigen::VectorXd::Constant(d, 1e-4), false);
      EXPECT_LT(((map.inverse() * found.centre).array() - 1.0 / (d + 1)).abs().maxCoeff(), 1e-7)
          << d;
      EXPECT_NEAR(std::abs((map.inverse() * found.map).determinant()) *
                      std::pow(d * (d + 1), d / 2.0) * std::sqrt(d + 1),
                  1, 1e-7)
          << d;
    }
  }
}

TEST(Coordinates, GiveTheirCAndL) {
  const auto facts_of = [](const std::string& change) {
    return make_plan(study_with(change)).cells.at(0).facts;
  };
  const std::string thin = "domain=box; lower=0; upper=[2, 2, 0.02]; ";
  EXPECT_NEAR(facts_of(thin).number(keys::narrowness), 100 * std::sqrt(2.0001), 1e-9);
  EXPECT_NEAR(facts_of(thin + "coordinates=rounded").number(keys::narrowness), std::sqrt(3), 1e-12);
  EXPECT_NEAR(facts_of("domain=simplex; coordinates=rounded").number(keys::narrowness), 2, 1e-12);
  EXPECT_NEAR(facts_of("domain=simplex; coordinates=rounded").number(keys::lipschitz),
              1 / std::sqrt(6), 1e-12);
  EXPECT_EQ(facts_of("domain=ellipsoid; semi_axes=[4, 1, 0.1]; coordinates=rounded")
                .number(keys::narrowness),
            1);
  EXPECT_EQ(facts_of("domain=ellipsoid; semi_axes=[4, 1, 0.1]; coordinates=rounded")
                .number(keys::lipschitz),
            4);
  EXPECT_NEAR(
      facts_of("domain=polytope; lower=0; normals=[[1, 100, 1e4]]; offsets=1; coordinates=rounded")
          .number(keys::narrowness),
      3, 1e-6);
  const std::string steep =
      thin + "coordinates=rounded; loss=formula; formula=dot([1, 1, 100], w); ";
  EXPECT_NEAR(facts_of(steep + "lipschitz='[1, 1, 100]'").number(keys::lipschitz), std::sqrt(3),
              1e-12);
  EXPECT_THAT(
      warning_of(make_plan(study_with(steep + "lipschitz='[100, 1, 1]'")).warnings, "lipschitz"),
      HasSubstr("along one coordinate"));
}

/// With the centre at 0, a box with bounds is the one that the kernels know.
TEST(Coordinates, CentredOnesPlayAShiftedProblemAsTheUnshiftedOne) {
  const std::string both =
      "precision=float64; seeds=3; loss=formula; lipschitz=1; algorithm=['convex', "
      "'full-information', 'two-point', 'flaxman']; optimum=false; ";
  const Results plain = results_of(study_with(
      both + "metrics.t=t; formula=norm(w - 0.3 * index); domain=box; radius=1.7320508075688772"));
  const std::string shifted = both + "formula=norm(w - 5 - 0.3 * index); lower=4; upper=6; ";
  EXPECT_THAT(results_of(study_with(shifted + "domain=box")).regret, each_near(plain.regret, 1e-8));
  EXPECT_THAT(
      results_of(study_with(shifted + "domain=polytope; normals=[[1, 1, 1]]; offsets=99")).regret,
      each_near(plain.regret, 1e-6));
}

void expect_learning(const Results& results, const std::string& where) {
  for (std::size_t row = 0; row < results.summary.rows(); ++row) {
    if (results.summary.texts("comparator")[row] != "optimum") continue;
    const std::string& learner = results.summary.texts("learner")[row];
    const double won = -mean_of(results, "origin", results.summary.integers("cell")[row]);
    EXPECT_GT(won, 0.2 * (results.summary.reals("mean_regret")[row] + won))
        << learner << " on " << where;
    EXPECT_EQ(results.summary.reals("outside_plays")[row], 0) << learner << " on " << where;
  }
}

TEST(LongGeneralDomains, ShippedLearnersStayInsideAndLearn) {
  Study study = Study()
                    .set("seeds", 16)
                    .set("horizon", 2e5)
                    .set("dimension", 3)
                    .set("loss", "smooth-distance");
  study.set("target_direction", {4, 1, -1}).set("target_norm", 3);
  study.add_learner({{"algorithm", {"convex", "convex-smooth"}},
                     {"step", "adaptive"},
                     {"estimator", "centered"},
                     {"delta", 0.01}});
  study.add_learner(
      {{"algorithm",
        {"full-information", "gradient-descent", "two-point", "spsa", "convex-two-point"}}});
  study.add_learner(
      {{"algorithm", "flaxman"}, {"step", "adaptive"}, {"estimator", "centered"}, {"delta", 0.01}});
  for (const std::string& domain : general_domains)
    expect_learning(results_of(changed(study, domain + "; coordinates=['centred', 'rounded']")),
                    domain);
  expect_learning(results_of(changed(study,
                                     "domain=['box', 'l1-ball', 'ellipsoid']; semi_axes=[1, 0.3, "
                                     "2]; coordinates=rounded; optimum=true")),
                  "a shape");
}

/// A target outside puts the optimum on a side, where a barrier and a pull are put to the test.
TEST(LongGeneralDomains, BarrierAndUnconstrainedLearnersHaveSublinearRegret) {
  for (const std::string learner : {"algorithm=scrible; loss=linear",
                                    "algorithm=saha-tewari; loss=smooth-distance; target_norm=3",
                                    "algorithm=hazan-levy; loss=quadratic; target_norm=3; reach=5",
                                    "algorithm=self-tuning; target_norm=3"}) {
    for (const std::string& domain :
         {general_domains[0], general_domains[2], general_domains[4], std::string("domain=box")}) {
      const Results results = results_of(
          study_with("seeds=32; horizon=[5e4, 8e5]; target_direction=[4, 1, -1]; optimum=true; " +
                     learner + "; " + domain));
      EXPECT_LT(mean_of(results, "optimum", 1) / mean_of(results, "optimum", 0), std::pow(16, 0.85))
          << learner << " on " << domain;
      EXPECT_THAT(results.summary.reals("outside_plays"), ::testing::Each(0))
          << learner << " on " << domain;
      EXPECT_THAT(warning_kinds(results.warnings), Not(::testing::Contains("pulled-back")));
    }
  }
}

TEST(LongGeneralDomains, MethodsForOtherDomainsArePulledInsideAndSaySo) {
  std::vector<std::string> domains = general_domains;
  domains.insert(domains.end(), {"domain=l1-ball", "domain=ellipsoid; semi_axes=[1, 0.3, 2]"});
  for (const std::string& domain : domains) {
    const Results results =
        results_of(study_with("seeds=4; horizon=5000; loss=linear; target_direction=[4, 1, -1]; "
                              "algorithm=['osmd', 'linear-osmd', 'pablo']; " +
                              domain));
    EXPECT_THAT(results.summary.reals("outside_plays"), ::testing::Each(0)) << domain;
    for (const std::int64_t cell : {0, 1, 2})
      EXPECT_LT(mean_of(results, "origin", cell), 0) << domain << " " << cell;
    EXPECT_THAT(warning_of(results.warnings, "pulled-back"), HasSubstr("voids its guarantee"))
        << domain;
  }
}

TEST(GeneralDomains, ListTheirSides) {
  const Study study = study_in(
      "[environment]\nloss = 'distance'\n[metrics]\ngap = 'played[0]'\n[[learner]]\n"
      "round = 'play(min(offsets - normals @ [0.1, 0.2, 0.35]))'");
  EXPECT_THAT(last_values(results_of(changed(study, "domain=box; lower=0.05; upper=1")), "gap"),
              all_near(0.05));
  EXPECT_THAT(last_values(results_of(changed(study, "domain=box")), "gap"),
              all_near(1 / std::sqrt(3) - 0.35));
  EXPECT_THAT(last_values(results_of(changed(
                              study, "domain=polytope; lower=0; normals=[[2, 2, 1]]; offsets=1")),
                          "gap"),
              all_near(0.05 / 3));
  EXPECT_THAT(refusal_of(changed(study, "domain=ball")), HasSubstr("list their sides"));
}

TEST(GeneralDomains, LinearRunsOnABoxAndElseNamesALearnerThatDoes) {
  const Study study = study_with("loss=linear; algorithm=linear; horizon=3000; seeds=4");
  const Results results = results_of(changed(study, general_domains[2]));
  EXPECT_EQ(results.summary.texts("coordinates").at(0), "rounded");
  expect_learning(results, "a box");
  EXPECT_NEAR(mean_of(results, "hindsight") / mean_of(results, "optimum"), 1, 1e-4);
  for (const std::size_t k : {0, 3, 4})
    EXPECT_THAT(refusal_of(changed(study, general_domains[k])),
                ::testing::AllOf(HasSubstr("no exact sampler"), HasSubstr("\"convex\"")));
}

TEST(GeneralDomains, MeasureComparatorsFromTheCentreAndCountPlaysOutside) {
  const Results results = results_of(
      study_of({{"round", "play(centre if t > 3 else [0.5, 0.5, t - 2] * inradius / inradius)"}},
               "precision=float64; loss=formula; formula=w[0]; domain=simplex; points=[[1, 0, 0], "
               "[1, 1, 0]]; norms=0.5"));
  const Table& summary = results.summary;
  EXPECT_THAT(
      summary.texts("comparator"),
      ::testing::ElementsAre("origin", "optimum", "hindsight", "norm_0.5", "point_1", "point_2"));
  EXPECT_NEAR(summary.reals("comparator_norm")[4], std::sqrt(2 / 3.0), 1e-12);
  EXPECT_THAT(summary.flags("in_domain"), ::testing::ElementsAre(1, 1, 1, 0, 1, 0));
  EXPECT_EQ(summary.reals("outside_plays")[0], 2 * 32);
  EXPECT_NEAR(mean_of(results, "origin"), 0.5, 1e-9);
  EXPECT_NEAR(mean_of(results, "hindsight"), 1.5 + 97 / 3.0, 1e-9);
}

TEST(GeneralDomains, ThatCannotBePlayedOnGetTheirCause) {
  for (const auto& [change, cause] : std::vector<std::pair<std::string, std::string>>{
           {"domain=polytope; lower=0; upper=1; normals=[[1, 0, 0], [1, 1, 0]]; offsets=[5, -1]",
            "empty, as no point meets all of these: row 2 of normals, the lower bound of w[0], the "
            "lower bound of w[1]"},
           {"domain=polytope; lower=0; normals=[[1, 1, 1], [-2, -2, -2]]; offsets=[1, -2]",
            "flat, as these leave no room between them: row 1 of normals, row 2"},
           {"domain=polytope; lower=0; normals=[[1, 1, 0], [-1, -1, 0], [0, 0, 1]]; offsets=[1, "
            "-1, 1]",
            "between them: row 1 of normals, row 2 of normals\n"},
           {"domain=polytope; lower=[0, -inf, 0]; upper=inf; normals=[[1, 1, 1]]; offsets=1",
            "the polytope is unbounded"},
           {"domain=polytope; lower=[0, -inf, 0]; upper=inf; normals=[[1, 1, 1], [0, -1, 0]]; "
            "offsets=[1, 1]",
            "accepted"},
           {"domain=box; lower=0; upper=inf", "out of range"},
           {"domain=polytope; lower=0; normals=[[1, 1, 0]]; offsets=1",
            "unbounded, as w[2] can rise without end"},
           {"domain=polytope; normals=[[1, 1, 1]]; offsets=1", "unbounded"},
           {"domain=polytope; lower=0; normals=[[0, 0, 0]]; offsets=1", "row 1 of normals is 0"},
           {"domain=polytope; lower=0; normals=[[1, 1, 1]]; offsets=[1, 2]",
            "there are 2 offsets, and normals has 1 row"},
           {"domain=polytope; lower=0; normals=[1, 1, 1]; offsets=1", "no list of rows"},
           {"domain=polytope; lower=0; normals=[[1, 1]]; offsets=1", "the dimension is 3"},
           {"domain=polytope; lower=0; normals=[[1, 1, 1]]; offsets=1; centre=0.5",
            "centre: the centre lies beyond row 1"},
           {"domain=polytope; lower=0", "normals is missing"},
           {"domain=box; lower=1; upper=[2, 0, 2]", "the box is empty, as w[1]"},
           {"domain=box; lower=1; upper=1", "the box is flat"},
           {"domain=box; lower=1", "upper is missing"},
           {"domain=box; lower=0; upper=1; radius=2", "no effect"},
           {"domain=simplex; dimension=1", "a single point"},
           {"domain=simplex; centre=[0.5, 0.5, 0]", "on a side"},
           {"domain=simplex; centre=0.3", "sums to"},
           {"domain=simplex; coordinates=given", "needs a body about 0"},

           {"coordinates=rounded", "no effect"}})
    EXPECT_THAT(refusal_of(study_with(change)), HasSubstr(cause)) << change;
  EXPECT_THAT(refusal_of(study_of({{"round", "play(minimize_linear(index))"}})),
              HasSubstr("needs a bounded domain"));
  EXPECT_THAT(refusal_of(study_of({{"round", "play(project(index, shrink=2))"}}, "domain=ball")),
              HasSubstr("from 0 to 1"));
  for (const std::string domain : {"domain=simplex", "domain=ball"}) {
    const Results indefinite = results_of(
        study_of({{"round", "play(project(index, metric=diag([1, 1, 3 - t])))"}}, domain));
    EXPECT_THAT(warning_of(indefinite.warnings, "not-finite"),
                ::testing::ContainsRegex("not positive definite.* in round 3"))
        << domain;
  }
}

}  // namespace
}  // namespace cabsim::testing
