#pragma once

#include "cabsim/math/program.hpp"
#include "host/study/node.hpp"

namespace cabsim {

/// δ = min(limit, factor·n^(−exponent)), where n is the round if δ decays, and else the horizon.
struct DeltaSchedule {
  std::string text;
  bool decays = false;
  double factor = 1;
  double exponent = 0;
};

/// `given` may be null. `theorem` is the theorem's δ before its cap, and `limit` is 1/c.
DeltaSchedule read_delta_schedule(const Node* given, double theorem, double limit);

}  // namespace cabsim
