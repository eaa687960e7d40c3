// Numbers that are written for people, which a reader would take for words.
#pragma once

#include <string>
#include <string_view>

namespace cabsim {

/// What parts the thousands of a number such as 1 200 or 1'200.50, as "a space". Otherwise empty.
std::string thousands_separator_in(std::string_view field);

/// What stands beside a number, as the % of 12% or the $ of $5. Otherwise empty.
std::string unit_in(std::string_view field);

}  // namespace cabsim
