// All that says which earlier release did what. The rest of the code knows only `Corrections`.
#pragma once

#include "host/plan/plan.hpp"

namespace cabsim::legacy {

/// Saved learners store these numbers.
enum class Release : std::uint8_t { v1_0 = 0, v1_1 = 1, today = 2 };

Corrections corrections_of(Release release);

/// The plan under the rules of the earlier release that gives this fingerprint, if one does.
std::optional<Plan> plan_as_begun(const Study& study, const Node& document,
                                  const std::string& fingerprint, PlanOptions options);

/// Before checkpoints of version 4 and saved learners of version 3, a formula's state ended with
/// its vectors. This puts the missing zeros after the first program's, in numbers that are indexed
/// [slot][seed] and should have `slots` slots.
void add_later_slots(std::vector<double>& numbers, std::size_t seeds, std::size_t slots,
                     math::Extent state, int dimension);

}  // namespace cabsim::legacy
