// The learners that cabsim/math/convex_bandit.hpp plays.
#pragma once

#include "host/learners/learners.hpp"

namespace cabsim {

void tune_convex(LearnerDraft& draft);
void tune_convex_smooth(LearnerDraft& draft);
void tune_flaxman(LearnerDraft& draft);

void advise_convex(const Cell& cell, Advice& advice);
void advise_convex_smooth(const Cell& cell, Advice& advice);
void advise_flaxman(const Cell& cell, Advice& advice);

}  // namespace cabsim
