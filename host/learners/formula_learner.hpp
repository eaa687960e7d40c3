#pragma once

#include "host/learners/learners.hpp"

namespace cabsim {

/// Compiles a learner's `start`, `round`, `track` and `parameters`.
void tune_formula(LearnerDraft& draft);

}  // namespace cabsim
