#pragma once

#include "host/plan/plan.hpp"

namespace cabsim {

/// Reads the keys that belong to the whole study, and to no cell.
void read_top_keys(const Node& root, Plan& plan);

/// The name of one of the study's metrics. Refuses any other.
const std::string& metric_named(const Node& name, const std::vector<std::string>& metrics);

}  // namespace cabsim
