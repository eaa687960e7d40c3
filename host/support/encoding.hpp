#pragma once

#include <string>

namespace cabsim {

struct DecodedText {
  std::string text;      ///< UTF-8, with "\n" ending each line
  std::string encoding;  ///< empty for UTF-8
};

/// The one place where users' files become text. It reads UTF-8, UTF-16 and UTF-32, with a
/// byte-order mark or (UTF-16) without, takes other bytes as Windows-1252, and accepts any line
/// ending. `origin` names the file in errors.
DecodedText decode_text(std::string bytes, const std::string& origin);

}  // namespace cabsim
