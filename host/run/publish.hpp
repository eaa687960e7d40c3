#pragma once

#include "cabsim/results.hpp"
#include "host/output/folder.hpp"

namespace cabsim {

/// Lets `write_first` add to a folder, and then writes the CSV files, results.h5 and, if asked, the
/// report. `warn` may be empty.
void publish_results(const Results& results,
                     const std::function<void(const std::filesystem::path&)>& write_first,
                     OutputFolder& folder, bool with_report,
                     const std::function<void(const std::string&)>& warn);

}  // namespace cabsim
