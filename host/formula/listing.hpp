#pragma once

#include <string>

#include "kernels/formula/code.hpp"

namespace cabsim::formula {

/// What a formula became: its instructions, one on each line, with the cell's constants written in.
std::string listing_of(const Bound& formula);

}  // namespace cabsim::formula
