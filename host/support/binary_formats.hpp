#pragma once

#include <string>
#include <string_view>

namespace cabsim {

/// Throws InputError, with the format's name and a way to read it, if the bytes are of a known
/// format that is not text.
void refuse_binary_format(std::string_view bytes, const std::string& origin);

}  // namespace cabsim
