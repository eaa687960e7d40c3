// A program that writes a formula may end each line with `  # cabsim-source: PLACE`. Messages then
// name that place. The marks are no part of the text, so moving the source changes no fingerprint.
#pragma once

#include <string>
#include <vector>

namespace cabsim {

struct MarkedText {
  std::string text;
  std::vector<std::string> origins;  ///< one for each line, and empty where it had no mark
};

MarkedText take_off_marks(std::string_view text);

}  // namespace cabsim
