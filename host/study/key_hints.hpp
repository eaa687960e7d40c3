#pragma once

#include <string>
#include <vector>

namespace cabsim {

/// The fix for a key that is not among `known`. What other tools call a setting comes before what
/// the word looks like: `seed` is `base_seed`, and not `seeds`.
std::string suggest_key(const std::string& key, const std::vector<std::string>& known);

}  // namespace cabsim
