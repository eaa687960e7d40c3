#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

struct XXH3_state_s;

namespace cabsim {

/// XXH3 with 128 bits. It finds damage and mix-ups, and is no defence against forgery.
class Hasher {
 public:
  Hasher();

  void add_bytes(std::string_view bytes);
  /// Adds its length too, so that fields cannot run into each other.
  void add_field(std::string_view field);
  void add_numbers(std::span<const double> numbers);

  /// 32 hexadecimal digits.
  [[nodiscard]] std::string digest() const;

 private:
  std::shared_ptr<XXH3_state_s> state_;
};

}  // namespace cabsim
