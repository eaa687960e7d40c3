#pragma once

#include "host/cell/advice.hpp"

namespace cabsim {

/// The warnings that are known before a run. docs/results.md lists the kinds.
std::vector<Warning> advise(const std::vector<Cell>& cells, std::size_t seeds);

}  // namespace cabsim
