// A compiled formula as C++, for NVRTC. It holds sizes and the names of records, and no user's
// text.
#pragma once

#include <string>

#include "kernels/formula/code.hpp"

namespace cabsim::cuda {

/// Each defines a struct, of the form that formula_kernel.cuh calls.
std::string learner_source(const char* name, const formula::Code& code, int dimension);
std::string loss_source(const char* name, const formula::Code& code, int dimension);

/// How many numbers of scratch an instance needs for the work area.
std::size_t work_in_memory(const formula::Code& code, int dimension);

}  // namespace cabsim::cuda
