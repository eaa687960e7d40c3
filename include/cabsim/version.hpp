#pragma once

namespace cabsim {

/// Such as "1.0.0".
const char* version();

}  // namespace cabsim
