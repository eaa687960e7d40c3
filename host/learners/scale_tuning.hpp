// The keys of a learner that bets its scale.
#pragma once

#include "host/learners/learners.hpp"

namespace cabsim {

/// Chooses the scale learner, and returns v_max.
double read_scale(LearnerDraft& draft);

/// Gives the scale learner its wealth, once G is known. `v_max` is the last round's.
void finish_scale(LearnerDraft& draft, double feedback_bound, double v_max);

}  // namespace cabsim
