#pragma once

#include "cabsim/results.hpp"

namespace cabsim {

/// Writes report.html and figures/ into `folder`. Returns what kept the figures from being drawn,
/// or an empty text.
std::string write_report(const Results& results, const std::filesystem::path& folder);

}  // namespace cabsim
