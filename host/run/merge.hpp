#pragma once

#include "cabsim/results.hpp"

namespace cabsim {

/// The results of a study whose finished shards are in these folders, one in each.
Results merge_shards(const std::vector<std::filesystem::path>& folders);

}  // namespace cabsim
