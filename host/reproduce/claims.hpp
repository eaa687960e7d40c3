// The paper's table of results, and the instances on which it is measured. docs/reproduce.md gives
// the reasons for the instances and the margins.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace cabsim {

/// A study that varies one key, and the range allowed for the exponent of regret in that key.
struct ClaimSweep {
  std::string key;
  std::string values;
  double least;  ///< −∞ where the claim is only an upper bound
  double most;
  double margin;  ///< for the logarithms that the claim hides
};

struct Claim {
  std::string name;
  std::string bound;
  std::string environment;  ///< TOML lines
  std::string learner;
  std::string horizon;  ///< while another key varies
  std::vector<ClaimSweep> sweeps;
  bool is_control = false;  ///< must fail, or the test could not tell

  [[nodiscard]] std::string study(const ClaimSweep& sweep) const;
};

std::vector<Claim> paper_claims();

}  // namespace cabsim
