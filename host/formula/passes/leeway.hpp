#pragma once

#include "host/formula/graph/flow.hpp"

namespace cabsim::formula {

/// The nodes whose last digit a rewrite may change, because nothing can come to hang on it.
///
/// They vary continuously with a draw or a loss, so they are not round numbers as 41/41 is. And
/// they do not lead, within the round, to a step such as floor, or to the root of a difference that
/// may be exactly 0.
Marks nodes_with_leeway(const Form& form);

}  // namespace cabsim::formula
