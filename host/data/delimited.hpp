#pragma once

#include "host/data/fields.hpp"

namespace cabsim {

/// CSV, TSV and their like.
RawData read_delimited(std::string_view text, std::string_view origin, const DataOptions& options);

}  // namespace cabsim
