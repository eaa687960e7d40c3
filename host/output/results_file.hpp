// results.h5: docs/formats.md specifies it. `load`, in cabsim/results.hpp, reads it.
#pragma once

#include "cabsim/results.hpp"

namespace cabsim {

std::string encode_results(const Results& results);

}  // namespace cabsim
