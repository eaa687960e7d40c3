#pragma once

#include "host/stats/outline.hpp"

namespace cabsim {

/// The whole of a study whose finished shards are in these folders, one in each.
std::pair<Outline, Ledger> join_shards(const std::vector<std::filesystem::path>& folders);

/// Its results.
Results merge_shards(const std::vector<std::filesystem::path>& folders);

}  // namespace cabsim
