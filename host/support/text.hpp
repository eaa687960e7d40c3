// Small tools for text that people read and write.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cabsim {

std::string lowercase(std::string_view text);

/// Without spaces, tabs and no-break spaces at either end.
std::string_view trim(std::string_view text);

/// In quotes, cut short if long, and with control characters made visible: fit for a message.
std::string in_quotes(std::string_view text);

/// With control characters made visible, so that the text cannot steer a terminal.
std::string printable(std::string_view text);

/// Whether the text is at most 64 ASCII letters, digits and underscores, with no digit first.
bool is_identifier(std::string_view text);

/// The number of characters in UTF-8 text.
std::size_t display_width(std::string_view text);

/// At most `count` characters from the start, or from the end, of UTF-8 text.
std::string_view first_characters(std::string_view text, std::size_t count);
std::string_view last_characters(std::string_view text, std::size_t count);

/// "1 seed", "4,096 seeds"
std::string count_of(std::size_t count, std::string_view noun);

/// For people: "49,560", "0.0123", "1.475e+09".
std::string format_number(double value);
std::string format_bytes(double bytes);
std::string format_duration(double seconds);

}  // namespace cabsim
