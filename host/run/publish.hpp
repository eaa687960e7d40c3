#pragma once

#include "cabsim/results.hpp"
#include "host/output/folder.hpp"

namespace cabsim {

/// Writes the CSV files, results.h5, the ledger if it has bytes and, if asked, the report. `warn`
/// may be empty.
void publish_results(const Results& results, std::string ledger, OutputFolder& folder,
                     bool with_report, const std::function<void(const std::string&)>& warn);

}  // namespace cabsim
