#pragma once

#include <stdexcept>
#include <string>

namespace cabsim {

/// Something failed: a disk, a GPU, another rank. The message gives the place, the cause and the
/// fix.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message) : std::runtime_error(message) {}
  Error(const std::string& place, const std::string& cause, const std::string& fix)
      : Error(place + ": " + cause + "\n  fix: " + fix) {}
};

/// The study, a data file, an option or a call is wrong. Nothing was changed.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A run was stopped early. If it had an output folder, it can be resumed from there.
class Stopped : public Error {
 public:
  using Error::Error;
};

}  // namespace cabsim
