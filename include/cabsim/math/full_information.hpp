#pragma once

#include "cabsim/math/domains.hpp"
#include "cabsim/math/instance.hpp"

namespace cabsim::math {

/// The paper's first algorithm: play v·z, see a subgradient g, give the scale learner ⟨z, g⟩, and
/// step z to the projection of z − g/(L√T) on Z.
struct FullInformation {
  static constexpr Method method = Method::full_information;

  template <class Self, class Draws, class Oracle>
  static CABSIM_HD void play_round(const Self& self, Draws& /*draws*/, Oracle& oracle,
                                   std::uint64_t round) {
    const auto& tuning = self.parameters.tuning;
    const auto v = self.scale(tuning.v_max);
    self.tally(v, oracle.per_scale(v, self.point));
    oracle.subgradient(v, self.point, self.scratch);
    self.learn_scale(dot(self.space, self.point, self.scratch), tuning.v_max, round);
    descend(self.space, self.recipe.shape, self.semi_axes(), self.point, tuning.step, self.scratch,
            tuning.room);
  }
};

}  // namespace cabsim::math
