#pragma once

#include <cstdint>
#include <vector>

#include "host/formula/syntax/source.hpp"

namespace cabsim::formula {

struct Token {
  enum class Kind : std::uint8_t { name, number, symbol, end_of_line, end_of_text };

  Kind kind;
  std::string_view text;
  std::size_t offset;
  std::size_t indent = 0;  ///< of the line on which its statement starts
  double number = 0;
};

/// As Python reads it: comments and blank lines vanish, and a line goes on inside brackets.
std::vector<Token> read_tokens(const Source& source);

}  // namespace cabsim::formula
