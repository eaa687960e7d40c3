#pragma once

#include "host/solver/cuts.hpp"

namespace cabsim {

struct Enclosure {
  double floor;  ///< no point of the domain and the box has a lower loss
  /// About the most that the norms of the remaining candidates differ.
  double spread_of_norms;
};

/// The analytic-centre cutting-plane method (Goffin and Vial 2002). It holds a polytope around the
/// lowest point of the loss's graph, and cuts it through its centre. That takes some 50·d cuts,
/// whatever the kinks and the scales of the features. The search is within `box`·[−1, 1]ᵈ, and ends
/// when `best`, which it improves, is within `aim` of the floor.
Enclosure enclose_optimum(PenalizedLoss& loss, Cut& best, const Eigen::MatrixXd& box, double aim);

}  // namespace cabsim
