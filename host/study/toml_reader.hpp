#pragma once

#include "host/study/node.hpp"

namespace cabsim {

/// Each node's place is `origin`, followed by its line if `numbered`.
Node read_toml(std::string_view text, const std::string& origin, bool numbered = true);

}  // namespace cabsim
