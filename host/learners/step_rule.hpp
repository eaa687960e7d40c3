#pragma once

#include "host/study/node.hpp"

namespace cabsim {

/// η = factor·(the theorem's) + fixed, unless it adapts.
struct StepRule {
  std::string text = "theorem";
  double factor = 1;
  double fixed = 0;

  [[nodiscard]] bool adapts() const { return text == "adaptive"; }
};

/// `given` may be null.
StepRule read_step_rule(const Node* given);

}  // namespace cabsim
