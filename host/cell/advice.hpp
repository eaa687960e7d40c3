#pragma once

#include "cabsim/results.hpp"
#include "host/cell/cell.hpp"

namespace cabsim {

/// Takes the warnings about one cell.
struct Advice {
  const Cell& cell;
  std::int64_t index;
  std::vector<Warning>& warnings;

  void warn(const std::string& kind, const std::string& message) {
    warnings.push_back({kind, index, cell.label + ": " + message + "."});
  }
};

}  // namespace cabsim
