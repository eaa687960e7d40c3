#pragma once

#include <cstdint>

namespace cabsim {

/// Whose rules apply. Work that an earlier release began is finished under its rules, so that no
/// result mixes them with a later correction. Saved learners store these numbers.
enum class Release : std::uint8_t { v1_0 = 0, v1_1 = 1, today = 2 };

}  // namespace cabsim
