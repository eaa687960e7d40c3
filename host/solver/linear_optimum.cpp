#include "host/solver/linear_optimum.hpp"

#include "host/solver/examples.hpp"
#include "host/solver/geometry.hpp"

namespace cabsim {

Optimum best_against(const Eigen::VectorXd& gradient, double rounding, const Domain& domain,
                     const Corrections& corrections) {
  // Rounding would choose the direction, as on standardized rows.
  if (corrections.tells_no_optimum_from_a_far_one && gradient.norm() < rounding) {
    return {.point = std::vector<double>(gradient.size()),
            .is_corrected = gradient.norm() > 0,
            .has_ties = true};
  }
  const bool breaks_ties = corrections.takes_least_norm;
  const Eigen::ArrayXd sizes = gradient.cwiseAbs();
  Optimum optimum;
  Eigen::VectorXd point = -gradient;
  if (domain.shape == math::Shape::box) {
    const double level = breaks_ties ? rounding : 0;
    point = (sizes > level).select(point.cwiseSign(), 0);
    optimum.has_ties = (sizes <= level).any();
    optimum.is_revised = (sizes <= level && sizes > 0).any();
  } else if (domain.shape == math::Shape::l1_ball) {
    Eigen::Index steepest = 0;
    const double most = sizes.maxCoeff(&steepest);
    optimum.has_ties = optimum.is_revised = breaks_ties && (sizes >= most - rounding).count() > 1;
    // The middle of the corners that tie.
    point = optimum.has_ties
                ? Eigen::VectorXd((sizes >= most - rounding).select(point.cwiseSign(), 0))
                : point[steepest] * Eigen::VectorXd::Unit(point.size(), steepest);
  }
  for (std::size_t i = 0; i < domain.semi_axes.size(); ++i)
    point.data()[i] *= domain.semi_axes[i] * domain.semi_axes[i];
  const double gauge = gauge_of(domain, point);
  if (gauge > 0) point *= (domain.bounded() ? domain.radius : 1) / gauge;
  optimum.point = {point.begin(), point.end()};
  optimum.mean_loss = point.dot(gradient);
  if (!domain.bounded() && gauge > 0) {
    optimum.substitute =
        "A linear loss has no finite optimum, so the best point of the unit ball is used";
  }
  return optimum;
}

Optimum solve_linear(const Dataset& data, const Domain& domain, const OptimumRules& rules) {
  const Examples examples(data, rules.rounds_in_sequence, Examples::Features::all);
  return best_against(examples.sum(examples.shares()) * data.lipschitz, 1e-13 * data.lipschitz,
                      domain, rules.corrections);
}

}  // namespace cabsim
