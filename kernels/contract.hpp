#pragma once

#include <stdexcept>
#include <string>

namespace cabsim {

[[noreturn]] inline void break_contract(const char* condition, const char* file, int line) {
  const std::string path = file;
  throw std::logic_error("a fault in cabsim: " + std::string(condition) + " does not hold, at " +
                         path.substr(path.rfind('/') + 1) + ":" + std::to_string(line));
}

}  // namespace cabsim

/// A precondition or an invariant. None is in a kernel's loop, so every build checks them.
#define CABSIM_EXPECT(condition) \
  ((condition) ? void() : ::cabsim::break_contract(#condition, __FILE__, __LINE__))
