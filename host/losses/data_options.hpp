#pragma once

#include "host/losses/losses.hpp"

namespace cabsim {

/// Reads the keys that say how to read a data file, and adds all of them to `identity`.
DataOptions read_data_options(LossDraft& draft, std::string& identity);

}  // namespace cabsim
