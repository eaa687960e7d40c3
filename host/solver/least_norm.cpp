#include "host/solver/least_norm.hpp"

#include <Eigen/Eigenvalues>

#include "host/solver/barrier.hpp"
#include "host/solver/geometry.hpp"
#include "host/solver/ties.hpp"

namespace cabsim {
namespace {

/// With kinks, the optima may fill a face. Along it the rows at their kinks keep their margins, and
/// the domain's sides that hold the point stay touched.
bool may_fill_a_face(const BarrierProblem& problem, const Eigen::VectorXd& u,
                     const RowSpace& space) {
  const Examples& examples = problem.examples();
  const Domain& domain = problem.domain();
  const Eigen::VectorXd scale =
      examples.sizes().unaryExpr([](double size) { return size > 0 ? 1 / size : 1; });
  const Eigen::VectorXd at_kinks =
      ((problem.margins(u) - problem.kinks()).array().abs() < 1e-6).cast<double>();
  Eigen::MatrixXd stiffness =
      scale.asDiagonal() * examples.outer_sum(at_kinks) * scale.asDiagonal();
  const auto hold = [&](const Eigen::VectorXd& direction) {
    stiffness += direction.normalized() * direction.normalized().transpose();
  };
  for (const auto& blind : space.blind.colwise()) hold(blind.cwiseQuotient(scale));
  if (gauge_of(domain, u) > domain.radius * (1 - 1e-6)) {
    const Eigen::ArrayXd sizes = u.cwiseAbs() / u.cwiseAbs().maxCoeff();
    if (domain.shape == math::Shape::box)
      stiffness.diagonal().array() += (sizes > 1 - 1e-6).cast<double>();
    if (domain.shape == math::Shape::l1_ball) {
      stiffness.diagonal().array() += (sizes < 1e-6).cast<double>();
      hold(u.cwiseSign().cwiseProduct(scale));
    }
  }
  return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(stiffness).eigenvalues()[0] < 1e-12;
}

/// The shortest point at which each row is on the same side of its kink.
Eigen::VectorXd shortest_on_face(const BarrierProblem& problem, const Eigen::VectorXd& u,
                                 bool is_hinge) {
  const Eigen::ArrayXd kinks = problem.kinks();
  const Eigen::ArrayXd beyond = problem.margins(u).array() - kinks;
  const bool separates = is_hinge && beyond.minCoeff() > -1e-6;
  const Eigen::VectorXd low = (beyond < -1e-6).select(-HUGE_VAL, kinks);
  const Eigen::VectorXd high = (beyond > (separates ? -1 : 1e-6)).select(HUGE_VAL, kinks);
  return shortest_with_margins_in(problem.examples(), low, high).cwiseQuotient(problem.scale());
}

}  // namespace

/// Works on u = w·L/unit, where the unit is the largest label, or 1 for classes.
void take_least_norm(Optimum& optimum, const Dataset& data, const Examples& examples, Fit fit,
                     const Domain& domain, const std::optional<RowSpace>& space) {
  const Eigen::VectorXd labels = examples.labels_of(data);
  const double unit = labels.size() > 0 ? labels.cwiseAbs().maxCoeff() : 1;
  if (unit == 0) return;
  const double stretch = data.lipschitz / unit;
  Domain in_units = domain;
  in_units.radius *= stretch;
  const BarrierProblem problem(
      examples,
      Eigen::VectorXd::Constant(examples.features(), labels.size() > 0 ? 1 / data.lipschitz : 1),
      fit, in_units, labels / unit);
  const double size = std::min(in_units.radius, 1.0);
  const Eigen::VectorXd first = stretch * examples.own_features(optimum.point);
  TieBreak ties([&](const Eigen::VectorXd& u) { return problem.mean_loss(u); }, in_units, first,
                {size, (problem.is_smooth() ? 1e-11 : 1e-9) * size, size});
  const bool is_separable = fit == Fit::hinge && !optimum.substitute.empty();
  bool is_settled = true;
  if (!space) {
    const Eigen::VectorXd shortest = problem.is_smooth()
                                         ? shortest_with_same_margins(examples, first)
                                         : shortest_on_face(problem, first, fit == Fit::hinge);
    // A point that separates the classes is an optimum, once its least margin is 1.
    const double least_margin = problem.margins(shortest).minCoeff();
    const Eigen::VectorXd candidate =
        shortest / (fit == Fit::hinge && least_margin > 0 ? least_margin : 1);
    if (candidate.norm() < first.norm()) ties.try_point(candidate);
    is_settled = shortest.norm() > 0.999 * ties.point().norm();
  } else if (!ties.drop_part_in(space->blind) || is_separable ||
             (!problem.is_smooth() && may_fill_a_face(problem, first, *space))) {
    ties.shrink([&](double ridge) {
      const BarrierProblem pulled = problem.with_ridge(ridge);
      Eigen::VectorXd u = Eigen::VectorXd::Zero(first.size());
      for (int stage = 1; stage <= 12; ++stage) {
        const double weight = std::pow(0.1, stage) * size;
        pulled.minimize(u, weight, 1e-6 * weight);
      }
      return u;
    });
  }
  const bool has_idle_features =
      examples.features() < data.dimension && domain.shape != math::Shape::l1_ball;
  optimum.has_ties = is_settled && (ties.found_many() || is_separable || has_idle_features);
  if (!is_settled) optimum.add_remark("There may be other optima of smaller norm");
  if (!ties.has_moved()) return;
  const double rise = (problem.mean_loss(ties.point()) - problem.mean_loss(first)) *
                      (fit == Fit::squared ? unit * unit : unit);
  optimum.point = examples.with_all_features(ties.point() / stretch);
  optimum.mean_loss += rise;
  optimum.gap += std::max(rise, 0.0);
  optimum.is_revised = true;
}

}  // namespace cabsim
