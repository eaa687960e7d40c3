// From a graph to instructions on registers.
#pragma once

#include "host/formula/graph/form.hpp"
#include "kernels/formula/code.hpp"

namespace cabsim::formula {

struct Lowered {
  Code code;
  std::vector<Value> constants;  ///< what fills the constant area, in order
};

/// The instructions work out what is of level `least` or above.
Lowered lower(const Form& form, Level least = Level::instance);

}  // namespace cabsim::formula
