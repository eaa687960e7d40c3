#pragma once

#include <optional>

#include "host/solver/optimum.hpp"
#include "host/solver/row_space.hpp"

namespace cabsim {

/// Moves an optimum of a built-in loss to the one of least norm. `domain` is the section that the
/// examples span. Wide rows have no `space`.
void take_least_norm(Optimum& optimum, const Dataset& data, const Examples& examples, Fit fit,
                     const Domain& domain, const std::optional<RowSpace>& space);

}  // namespace cabsim
