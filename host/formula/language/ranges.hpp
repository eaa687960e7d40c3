#pragma once

#include "host/formula/graph/graph.hpp"

namespace cabsim::formula {

/// Every number of a value is whole, and within these.
struct Range {
  double low;
  double high;
};

/// Where that follows from the text alone, as it does for a loop's counter plus 1.
std::optional<Range> range_of(Value x, int depth = 0);

}  // namespace cabsim::formula
