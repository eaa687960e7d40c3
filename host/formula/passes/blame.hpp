// Code that says where a NaN began. It is made of ordinary operations, so it runs on the back end
// that met the NaN, with the same rounding.
#pragma once

#include "host/formula/fault.hpp"
#include "host/formula/graph/form.hpp"

namespace cabsim::formula {

/// Each section also leaves a finding in `slot`, unless one is there. That is 1 + an index into
/// `faults` if some result is NaN, or else infinite, and the cause lies in this formula. Otherwise
/// it is not positive. It follows only the sides that are taken.
Form add_probes(const Form& form, int slot, std::vector<Fault>& faults);

}  // namespace cabsim::formula
