#pragma once

#include "host/cell/cell.hpp"

namespace cabsim {

/// A learner whose losses come from its caller.
struct BlackBoxSpec {
  std::size_t dimension = 0;
  std::uint64_t horizon = 0;
  std::uint64_t base_seed = 1;
  std::uint32_t first_seed = 0;
  double lipschitz = 0;
  LearnerSpec learner;
  std::vector<double> constants;
  std::map<std::string, std::string> files;  ///< the text of each that a parameter names
};

/// `settings` is an inline TOML table. A file among `files` is not read again.
BlackBoxSpec read_black_box(const std::string& settings, const Corrections& corrections,
                            std::map<std::string, std::string> files = {});

}  // namespace cabsim
