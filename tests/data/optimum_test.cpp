#include "host/solver/optimum.hpp"

#include <fmt/format.h>

#include <random>

#include "host/legacy/release.hpp"
#include "host/solver/linear_optimum.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/helpers.hpp"
#include "tests/support/paper_formulas.hpp"

namespace cabsim::testing {
namespace {

using math::LossKind;

std::shared_ptr<const Dataset> dataset_of(const std::string& text) {
  std::vector<std::string> notes;
  return parse_dataset(text, "data", {}, notes);
}

Optimum solve_optimum(const Dataset& data, LossKind loss, const Domain& domain,
                      const OptimumRules& rules = {}) {
  if (loss == LossKind::linear_rows) return solve_linear(data, domain, rules);
  return cabsim::solve_optimum(data, loss == LossKind::hinge ? Fit::hinge : Fit::logistic, domain,
                               rules);
}

double mean_loss_at(const Dataset& data, LossKind loss, const Vector& w) {
  const auto& rows = data.rows->as<double>();
  double sum = 0;
  for (std::size_t first = 0; first < rows.size(); first += data.dimension) {
    sum += plain_loss(loss, 1, data.lipschitz * vector_at(&rows[first], data.dimension), w).first;
  }
  return sum * data.dimension / static_cast<double>(rows.size());
}

TEST(Optima, MatchTheKnownOnesOfHeartScale) {
  std::vector<std::string> notes;
  const auto data = load_dataset(heart_scale, {}, notes);
  EXPECT_NEAR(data->lipschitz, 3.287534, 1e-6);
  const Optimum free = solve_optimum(*data, LossKind::logistic, {});
  EXPECT_NEAR(free.mean_loss, -0.340991, 1e-6);
  EXPECT_NEAR(Domain{}.gauge(free.point), 2.70803, 1e-5);
  EXPECT_EQ(free.substitute, "");
  EXPECT_NEAR(solve_optimum(*data, LossKind::logistic, {.radius = 1}).mean_loss, -0.270772, 1e-6);
}

TEST(Optima, AreBeatenByNoNearbyPointOfTheDomain) {
  const auto data = dataset_of(
      "1 1:1 2:0.5\n-1 1:0.8 3:-1\n1 2:-0.3 3:2\n-1 1:-1 2:1\n1 1:0.1\n-1 3:1\n1 2:1\n-1 1:1 "
      "2:0.2\n1 1:-1\n");
  std::mt19937_64 random(6);
  for (const LossKind loss : {LossKind::logistic, LossKind::hinge, LossKind::linear_rows}) {
    for (const Domain& domain :
         {Domain{}, Domain{.radius = 0.3}, Domain{.shape = math::Shape::box, .radius = 0.4},
          Domain{.shape = math::Shape::l1_ball, .radius = 0.5},
          Domain{.shape = math::Shape::ellipsoid, .radius = 0.6, .semi_axes = {1, 0.1, 0.5}}}) {
      if (loss == LossKind::linear_rows && !domain.bounded()) continue;
      const Optimum optimum = solve_optimum(*data, loss, domain);
      const Vector best = vector_at(optimum.point.data(), 3);
      EXPECT_LE(domain.gauge(optimum.point), domain.radius * (1 + 1e-12));
      EXPECT_LT(optimum.gap, 1e-7);
      EXPECT_NEAR(optimum.mean_loss, mean_loss_at(*data, loss, best), 1e-12);
      for (int trial = 0; trial < 30; ++trial) {
        Vector nearby = best;
        for (double& x : nearby)
          x += std::normal_distribution(0.0, trial % 2 == 0 ? 0.1 : 1e-3)(random);
        EXPECT_GE(mean_loss_at(*data, loss, plain_projection(domain, nearby, domain.radius)),
                  optimum.mean_loss - 1e-7);
      }
    }
  }
}

TEST(Optima, OfSeparableDataAreReplacedAndSaidSo) {
  for (const std::string text : {"1 1:1 2:1\n-1 1:-1 2:0.5\n", "1 1:1\n-1 1:1\n1 1:2\n1 2:1\n"}) {
    const auto data = dataset_of(text);
    const Optimum optimum = solve_optimum(*data, LossKind::logistic, {});
    EXPECT_THAT(optimum.substitute, HasSubstr("no finite optimum"));
    EXPECT_LT(optimum.gap, 1e-6);
    const Optimum capped =
        solve_optimum(*data, LossKind::logistic, {},
                      {.corrections = legacy::corrections_of(legacy::Release::v1_0)});
    EXPECT_LE(Domain{}.gauge(capped.point), 100 / data->lipschitz);
    EXPECT_LT(capped.gap, 1e-7);
  }
}

TEST(Optima, OfUnscaledSeparableDataReachTheInfimum) {
  // The small feature separates the rows, or all but the last two, which cancel.
  const std::string rows = "1 1:900 2:0.01\n-1 1:800 2:-0.02\n1 1:-700 2:0.03\n-1 1:-5 2:-0.01\n";
  for (const auto& [text, share] : {std::pair(rows, 1.0), {rows + "1 1:9\n-1 1:9\n", 4.0 / 6}}) {
    const auto data = dataset_of(text);
    for (const auto& [loss, least] :
         {std::pair(LossKind::logistic, -std::log(2)), {LossKind::hinge, -1}}) {
      const Optimum optimum = solve_optimum(*data, loss, {});
      EXPECT_NEAR(mean_loss_at(*data, loss, vector_at(optimum.point.data(), 2)), share * least,
                  1e-6);
      EXPECT_TRUE(optimum.is_corrected);
    }
  }
}

TEST(Optima, OfGradientsThatCancelAreTheOrigin) {
  EXPECT_EQ(solve_optimum(*dataset_of("1 1:0.1\n1 1:0.2\n1 1:-0.3\n1 1:0.7\n1 1:-0.7\n"),
                          LossKind::linear_rows, {})
                .point,
            std::vector{0.0});
}

TEST(Optima, InSequenceAreThoseOfTheRowsPlayed) {
  TempFolder folder;
  const Study study = data_study(folder.write("rows", "1 1:1\n1 1:1\n-1 1:1\n-1 1:1\n-1 1:1\n"),
                                 "order=sequential; seeds=1");
  for (const char* loss :
       {"loss=logistic", "loss=formula; formula='log(1 + exp(-y * dot(w, x)))'; lipschitz=1"}) {
    // The optimum is the log odds of the labels that are played.
    for (const auto& [horizon, odds] : {std::pair(3, 2.0), {5, 1.5}, {7, 4.0 / 3}}) {
      EXPECT_NEAR(
          make_plan(changed(study, loss).set("horizon", horizon)).cells[0].comparators[1].norm,
          std::log(odds), 1e-5)
          << loss << horizon;
    }
  }
}

TEST(Optima, ThatAreBeatenSayWhy) {
  TempFolder folder;
  std::string sorted;
  for (int i = 0; i < 600; ++i) sorted += i < 300 ? "1 1:1\n" : "-1 1:1\n";
  const auto warning = [&](const std::string& rows, const char* changes) {
    const Study study =
        data_study(folder.write("rows", rows), "algorithm=full-information; horizon=600; seeds=4");
    return warning_of(results_of(changed(study, changes)).warnings, "negative-regret");
  };
  EXPECT_THAT(warning(sorted, "order=sequential"), HasSubstr("can gain from the rows' order"));
  EXPECT_THAT(warning("1 1:1\n1 1:2\n", "loss=linear"), HasSubstr("left the unit ball"));
  EXPECT_EQ(warning("1 1:1\n-1 1:-2\n", "order=random"), "none");
}

TEST(Optima, OfLargeDataMatchThoseOfTheSameRowsOnce) {
  const std::string rows = "1 1:1 2:0.5\n-1 1:0.8 3:-1\n1 2:-0.3 3:2\n-1 1:-1 2:1\n";
  std::string many;
  for (int i = 0; i < 8400; ++i) many += rows;
  const auto large = dataset_of(many);
  for (const auto shape : {math::Shape::ball, math::Shape::box, math::Shape::l1_ball}) {
    const Domain domain{.shape = shape, .radius = 0.5};
    const Optimum found = solve_optimum(*large, LossKind::logistic, domain);
    EXPECT_NEAR(found.mean_loss,
                solve_optimum(*dataset_of(rows), LossKind::logistic, domain).mean_loss, 2e-9);
    EXPECT_LE(domain.gauge(found.point), 0.5 * (1 + 1e-12));
  }
}

TEST(LongOptima, CopeWithManyFeaturesAndWithRepeatedOrUnscaledOnes) {
  EXPECT_NEAR(solve_optimum(*dataset_of("1 1:1e9 2:1e9 4:1e-3\n1 1:1e9 2:1e9 4:1e-3\n-1 1:1e9 "
                                        "2:1e9 4:1e-3\n1 4:1e-3\n-1 4:1e-3\n"),
                            LossKind::logistic, {})
                  .mean_loss,
              (2 * std::log(0.75) + std::log(1.5)) / 5, 1e-9);
  std::string wide;
  for (int i = 1; i <= 600; ++i) wide += fmt::format("1 {0}:1\n1 {0}:1\n-1 {0}:1\n", i);
  EXPECT_NEAR(solve_optimum(*dataset_of(wide), LossKind::logistic, {}).point.back(), std::log(2),
              1e-6);
}

}  // namespace
}  // namespace cabsim::testing
