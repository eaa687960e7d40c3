#pragma once

#include <map>

#include "cabsim/results.hpp"

namespace cabsim {

/// From a cell's number in the new results to its number in the stored ones.
using CellPairs = std::map<std::int64_t, std::int64_t>;

/// Gives these cells the numbers and warnings that are stored. What an earlier release did not
/// measure stays NaN.
void copy_cells(const Results& stored, const CellPairs& reported, const CellPairs& trials,
                Results& results);

}  // namespace cabsim
