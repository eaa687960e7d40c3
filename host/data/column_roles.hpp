#pragma once

#include <set>

#include "host/data/column_profile.hpp"

namespace cabsim {

struct ColumnRoles {
  std::vector<std::size_t> features;
  std::optional<std::size_t> label;
  std::set<std::size_t> kept;  ///< those that the study vouches for
  std::vector<std::string> facts;
  std::vector<Warning> warnings;
};

/// Decides which column has the labels, and which are features.
ColumnRoles assign_roles(const CellTable& table, const std::vector<ColumnProfile>& profiles,
                         const DataOptions& options);

}  // namespace cabsim
