#include "host/solver/optimum.hpp"

#include <numbers>

#include "host/solver/barrier.hpp"

namespace cabsim {
namespace {

/// Without an optimum, a point whose mean loss is this near to the infimum stands in.
constexpr double stand_in_gap = 1e-6;

Optimum optimum_at(const Examples& examples, const Eigen::VectorXd& point, double mean_loss,
                   double gap) {
  return {examples.with_all_features(point), mean_loss, gap};
}

/// The point of the domain that is furthest against the mean gradient.
Optimum solve_linear(const Examples& examples, double lipschitz, const Domain& domain,
                     const OptimumRules& rules) {
  const Eigen::VectorXd gradient = examples.sum(examples.shares()) * lipschitz;
  // Rounding would choose the direction, as on standardized rows.
  if (rules.release != Release::v1_0 && gradient.norm() > 0 && gradient.norm() < 1e-13 * lipschitz)
    return {.point = examples.with_all_features(0 * gradient), .is_corrected = true};
  Eigen::VectorXd point = -gradient;
  if (domain.shape == math::Shape::box) point = point.cwiseSign();
  if (domain.shape == math::Shape::l1_ball) {
    Eigen::Index steepest = 0;
    gradient.cwiseAbs().maxCoeff(&steepest);
    point = point[steepest] * Eigen::VectorXd::Unit(point.size(), steepest);
  }
  for (std::size_t i = 0; i < domain.semi_axes.size(); ++i) {
    point[static_cast<Eigen::Index>(i)] *= domain.semi_axes[i] * domain.semi_axes[i];
  }
  const double gauge = domain.gauge({point.data(), static_cast<std::size_t>(point.size())});
  if (gauge > 0) point *= (domain.bounded() ? domain.radius : 1) / gauge;
  Optimum optimum = optimum_at(examples, point, point.dot(gradient), 0);
  if (!domain.bounded() && gauge > 0) {
    optimum.substitute =
        "A linear loss has no finite optimum, so the best point of the unit ball is used";
  }
  return optimum;
}

/// Follows the barrier's path for w = scale∘u/L, with u in its domain.
Optimum follow_path(const BarrierProblem& problem, double lipschitz) {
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
  for (int stage = 1; stage <= 11 && problem.mean_loss(u) - floor > aim; ++stage) {
    const double weight = std::pow(0.1, stage) * std::min(domain.radius, 1.0);
    problem.minimize(u, weight, 1e-20 * weight);
    floor = std::max(floor, problem.mean_loss(u) - problem.gap(u, weight));
  }
  const double mean_loss = problem.mean_loss(u);
  return optimum_at(problem.examples(), u.cwiseProduct(scale) / lipschitz, mean_loss,
                    std::max(mean_loss - floor, 0.0));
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
          "The data is separable, wholly or in part, so its optima reach to infinity. This is one "
          "of them";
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

}  // namespace

Optimum solve_optimum(const Dataset& data, math::LossKind loss, const Domain& domain,
                      const OptimumRules& rules) {
  const Examples examples(data, rules.rounds_in_sequence);
  if (loss == math::LossKind::linear_rows)
    return solve_linear(examples, data.lipschitz, examples.section_of(domain), rules);
  const Fit fit = loss == math::LossKind::hinge ? Fit::hinge : Fit::logistic;
  if (domain.bounded())
    return solve_within(examples, data.lipschitz, fit, examples.section_of(domain));
  Optimum optimum = solve_unconstrained(examples, data.lipschitz, fit);
  if (!optimum.is_corrected || rules.release != Release::v1_0) return optimum;
  optimum = solve_within(examples, data.lipschitz, fit, {.radius = 100 / data.lipschitz});
  optimum.substitute =
      "The data is separable, wholly or in part, so a best point of norm at most 100/L is used";
  return optimum;
}

/// Works in units of the largest label.
Optimum solve_regression(const Dataset& data, Fit fit, const Domain& domain,
                         const OptimumRules& rules) {
  const Examples examples(data, rules.rounds_in_sequence);
  Eigen::VectorXd labels =
      Eigen::VectorXd::Map(data.labels->as<double>().data(), examples.shares().size());
  const double unit = labels.cwiseAbs().maxCoeff();
  if (unit == 0) return optimum_at(examples, Eigen::VectorXd::Zero(examples.features()), 0, 0);
  labels /= unit;
  Optimum optimum;
  if (domain.bounded()) {
    Domain in_units = examples.section_of(domain);
    in_units.radius *= data.lipschitz / unit;
    const Eigen::VectorXd scale =
        Eigen::VectorXd::Constant(examples.features(), 1 / data.lipschitz);
    optimum = follow_path({examples, scale, fit, in_units, labels}, 1 / unit);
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

}  // namespace cabsim
