#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace cabsim::formula {

/// A formula's text, and where it was written.
struct Source {
  std::string text;
  /// Names a byte of the text, as in "study.toml:14:9: round".
  std::function<std::string(std::size_t offset)> place;

  /// The line that holds that byte.
  [[nodiscard]] std::string_view line_at(std::size_t offset) const;
  /// Throws an InputError that shows the line, and points into it.
  [[noreturn]] void refuse(std::size_t offset, const std::string& cause,
                           const std::string& fix) const;
};

/// A place in a formula.
struct Site {
  const Source* source = nullptr;
  std::size_t offset = 0;

  [[noreturn]] void refuse(const std::string& cause, const std::string& fix) const;
};

}  // namespace cabsim::formula
