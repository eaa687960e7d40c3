#pragma once

#include "host/stats/outline.hpp"

namespace cabsim {

/// The results of a ledger whose units have all reached their horizons.
Results score(const Outline& outline, const Ledger& ledger);

}  // namespace cabsim
