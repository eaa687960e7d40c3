#include "cabsim/version.hpp"

namespace cabsim {

const char* version() { return CABSIM_VERSION; }

}  // namespace cabsim
