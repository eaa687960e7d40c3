#pragma once

#include <optional>
#include <string>
#include <vector>

namespace cabsim::formula {

/// A place at which a formula's numbers may go bad.
struct Fault {
  std::string place;
  std::string line;
  bool is_infinity = false;     ///< and not a NaN
  const char* cause = nullptr;  ///< where Python would have raised an error

  /// `when` is as in "in round 3".
  [[nodiscard]] std::string describe(const std::string& when) const;
};

/// The fault that a probe's finding names, if any.
std::optional<Fault> fault_of(double finding, const std::vector<Fault>& faults);

}  // namespace cabsim::formula
