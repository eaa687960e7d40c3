#pragma once

#include "host/plan/plan.hpp"

namespace cabsim {

/// Compiles the formulas' kernels. Returns what kept it from that, or throws it if it `insists`.
std::string prepare_kernels(const Plan& plan, const Backend& backend, bool insists);

/// Compiles kernels for the built-in programs that have the most work. Returns whether it could:
/// the prebuilt ones give the same bytes, more slowly.
bool specialise_kernels(const Plan& plan, const Backend& backend);

}  // namespace cabsim
