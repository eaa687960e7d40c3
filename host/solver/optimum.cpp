#include "host/solver/optimum.hpp"

#include <numbers>

#include "host/solver/barrier.hpp"
#include "host/solver/geometry.hpp"
#include "host/solver/least_norm.hpp"

namespace cabsim {
namespace {

/// Without an optimum, a point whose mean loss is this near to the infimum stands in.
constexpr double stand_in_gap = 1e-6;

Optimum optimum_at(const Examples& examples, const Eigen::VectorXd& point, double mean_loss,
                   double gap) {
  return {examples.with_all_features(point), mean_loss, gap};
}

/// Follows the barrier's path for w = scale∘u/L, with u in its domain. Given `at_origin`,
/// the loss before the shift, it goes on while the gap is large beside what a close fit leaves of
/// that.
Optimum follow_path(const BarrierProblem& problem, double lipschitz,
                    std::optional<double> at_origin = {}) {
  const Domain& domain = problem.domain();
  const Eigen::VectorXd& scale = problem.scale();
  Eigen::VectorXd u = Eigen::VectorXd::Zero(scale.size());
  const double aim = 1e-9 * std::min(domain.radius, 1.0);
  // A Newton step is dear on large data, and the barrier of a box or an l1-ball takes many.
  if (problem.is_smooth() && problem.examples().shares().size() * scale.size() > 100'000) {
    if (problem.descend(u, aim))
      return optimum_at(problem.examples(), u.cwiseProduct(scale) / lipschitz, problem.mean_loss(u),
                        problem.gap(u, 0));
    u.setZero();
  }
  double floor = -1;  // the best lower bound so far: rounding spoils those of the last stages
  double mean_loss = 0;
  bool went_on = false;
  for (int stage = 1; stage <= 15; ++stage) {
    if (stage > 11 || mean_loss - floor <= aim) {
      if (!at_origin || mean_loss - floor <= std::max(1e-7 * (*at_origin + mean_loss), 1e-15))
        break;
      went_on = true;
    }
    const double weight = std::pow(0.1, stage) * std::min(domain.radius, 1.0);
    problem.minimize(u, weight, 1e-20 * weight);
    mean_loss = problem.mean_loss(u);
    floor = std::max(floor, mean_loss - problem.gap(u, weight));
  }
  Optimum optimum = optimum_at(problem.examples(), u.cwiseProduct(scale) / lipschitz, mean_loss,
                               std::max(mean_loss - floor, 0.0));
  optimum.is_revised = went_on;
  return optimum;
}

/// Without a constraint the features may be rescaled freely, which conditions the problem.
Eigen::VectorXd evening_scale(const Examples& examples) {
  Eigen::VectorXd scale = examples.sizes();
  for (double& size : scale) size = size > 1e-100 ? 1 / size : 0;
  return scale;
}

Optimum solve_within(const Examples& examples, double lipschitz, Fit fit, Domain domain) {
  domain.radius *= lipschitz;
  return follow_path({examples, Eigen::VectorXd::Ones(examples.features()), fit, domain},
                     lipschitz);
}

/// A Newton step that moves no margin by 1 proves the logistic optimum finite: it gives positive
/// weights under which the rows sum to 0, so no direction improves some margin and harms none.
Optimum solve_unconstrained(const Examples& examples, double lipschitz, Fit fit) {
  const Eigen::VectorXd scale = evening_scale(examples);
  const BarrierProblem logistic(examples, scale, Fit::logistic, {});
  Eigen::VectorXd u = Eigen::VectorXd::Zero(examples.features());
  logistic.minimize(u, 0, stand_in_gap / 2);
  const Eigen::VectorXd near = u;
  const double least_margin = logistic.margins(u).minCoeff();
  const bool is_finite = least_margin <= 0 && logistic.minimize(u, 0, 1e-11) <= 0.5;
  const auto at = [&](const Eigen::VectorXd& point, double mean_loss, double gap) {
    return optimum_at(examples, point.cwiseProduct(scale) / lipschitz, mean_loss,
                      std::max(gap, 1e-15));
  };
  Optimum optimum;
  if (fit == Fit::hinge) {
    optimum = least_margin > 0
                  ? at(u / least_margin, -1, 0)
                  : follow_path({examples, scale, fit, {.radius = 10 + 10 * u.norm()}}, lipschitz);
    if (!is_finite)
      optimum.substitute =
          "The data is separable, wholly or in part, so its optima reach to infinity";
  } else if (is_finite) {
    logistic.minimize(u, 0, 1e-20);
    optimum = at(u, logistic.mean_loss(u), logistic.gap(u, 0));
  } else {
    const double infimum = least_margin > 0 ? -std::numbers::ln2 : logistic.mean_loss(u) - 1e-11;
    optimum = at(near, logistic.mean_loss(near), logistic.mean_loss(near) - infimum);
    optimum.substitute =
        "The data is separable, wholly or in part, so there is no finite optimum. This point "
        "stands in";
  }
  optimum.is_corrected = !is_finite;
  return optimum;
}

Optimum solve_classes(const Dataset& data, const Examples& examples, Fit fit, const Domain& domain,
                      const Corrections& corrections) {
  if (domain.bounded())
    return solve_within(examples, data.lipschitz, fit, examples.section_of(domain));
  Optimum optimum = solve_unconstrained(examples, data.lipschitz, fit);
  if (!optimum.is_corrected || corrections.tells_no_optimum_from_a_far_one) return optimum;
  optimum = solve_within(examples, data.lipschitz, fit, {.radius = 100 / data.lipschitz});
  optimum.substitute =
      "The data is separable, wholly or in part, so a best point of norm at most 100/L is used";
  return optimum;
}

/// Works in units of the largest label.
Optimum solve_regression(const Dataset& data, const Examples& examples, Fit fit,
                         const Domain& domain, const Corrections& corrections) {
  Eigen::VectorXd labels = examples.labels_of(data);
  const double unit = labels.cwiseAbs().maxCoeff();
  if (unit == 0) return optimum_at(examples, Eigen::VectorXd::Zero(examples.features()), 0, 0);
  labels /= unit;
  Optimum optimum;
  if (domain.bounded()) {
    Domain in_units = examples.section_of(domain);
    in_units.radius *= data.lipschitz / unit;
    const Eigen::VectorXd scale =
        Eigen::VectorXd::Constant(examples.features(), 1 / data.lipschitz);
    std::optional<double> at_origin;
    if (fit == Fit::squared && corrections.takes_least_norm)
      at_origin = labels.cwiseAbs2().dot(examples.shares()) / 2;
    optimum = follow_path({examples, scale, fit, in_units, labels}, 1 / unit, at_origin);
  } else {
    const BarrierProblem squares(examples, evening_scale(examples), Fit::squared, {}, labels);
    Eigen::VectorXd u = Eigen::VectorXd::Zero(examples.features());
    squares.minimize(u, 0, 1e-24);
    optimum = fit == Fit::squared
                  ? optimum_at(examples, u.cwiseProduct(squares.scale()) * unit,
                               squares.mean_loss(u), std::max(squares.gap(u, 0), 1e-15))
                  : follow_path(
                        {examples, squares.scale(), fit, {.radius = 100 + 100 * u.norm()}, labels},
                        1 / unit);
  }
  for (double* loss : {&optimum.mean_loss, &optimum.gap})
    *loss *= fit == Fit::squared ? unit * unit : unit;
  return optimum;
}

Optimum some_optimum(const Dataset& data, const Examples& examples, Fit fit, const Domain& domain,
                     const Corrections& corrections) {
  return fit == Fit::squared || fit == Fit::absolute
             ? solve_regression(data, examples, fit, domain, corrections)
             : solve_classes(data, examples, fit, domain, corrections);
}

/// Without a domain any features will do that span the same margins, so take uncorrelated ones.
Optimum solve_whitened(const Dataset& data, const Examples& examples, Fit fit,
                       const RowSpace& space, std::uint64_t rounds) {
  const Eigen::MatrixXd basis = space.whitening.leftCols(space.rank);
  Eigen::MatrixXd rows(space.rank, examples.shares().size());
  for (Eigen::Index k = 0; k < space.rank; ++k) rows.row(k) = examples.margins(basis.col(k));
  Dataset white{static_cast<int>(space.rank), data.lipschitz,
                std::make_unique<Numbers>(std::vector(rows.data(), rows.data() + rows.size()))};
  if (data.labels) white.labels = std::make_unique<Numbers>(data.labels->as<double>());
  Optimum optimum = some_optimum(white, {white, rounds}, fit, {}, {});
  optimum.point =
      examples.with_all_features(basis * Eigen::VectorXd::Map(optimum.point.data(), space.rank));
  optimum.is_revised = true;
  return optimum;
}

}  // namespace

Optimum solve_optimum(const Dataset& data, Fit fit, const Domain& domain,
                      const OptimumRules& rules) {
  const Examples examples(data, rules.rounds_in_sequence);
  const Domain section = examples.section_of(domain);
  Optimum optimum = some_optimum(data, examples, fit, domain, rules.corrections);
  if (!rules.corrections.takes_least_norm ||
      touches_round_boundary(section, examples.own_features(optimum.point)))
    return optimum;
  std::optional<RowSpace> space;
  if (!examples.is_wide()) space = row_space_of(examples, false);
  if (space && space->is_frail && !domain.bounded())
    optimum = solve_whitened(data, examples, fit, *space, rules.rounds_in_sequence);
  const bool stands_in = fit == Fit::logistic && !optimum.substitute.empty();
  if (stands_in && !space) return optimum;
  take_least_norm(optimum, data, examples, fit, section, space);
  if (stands_in) optimum.has_ties = false;
  return optimum;
}

}  // namespace cabsim
