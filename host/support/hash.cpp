#include "host/support/hash.hpp"

#include <fmt/format.h>
#include <xxhash.h>

namespace cabsim {

Hasher::Hasher() : state_(XXH3_createState(), XXH3_freeState) {
  if (!state_) throw std::bad_alloc();
  XXH3_128bits_reset(state_.get());
}

void Hasher::add_bytes(std::string_view bytes) {
  XXH3_128bits_update(state_.get(), bytes.data(), bytes.size());
}

void Hasher::add_field(std::string_view field) {
  add_bytes(fmt::format("{}:", field.size()));
  add_bytes(field);
}

void Hasher::add_numbers(std::span<const double> numbers) {
  add_field({reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()});
}

std::string Hasher::digest() const {
  const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace cabsim
