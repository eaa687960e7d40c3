// The binary encoding of checkpoints, shards and saved learners: see docs/formats.md. A type lists
// its fields once, in an overload of `transfer`, for both directions.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "cabsim/error.hpp"

namespace cabsim {

static_assert(std::endian::native == std::endian::little);

class Archive {
 public:
  /// Writes.
  Archive() = default;
  /// Reads. `origin` names the bytes in errors.
  Archive(std::string_view bytes, std::string origin)
      : unread_(bytes), origin_(std::move(origin)), reading_(true) {}

  [[nodiscard]] bool reading() const { return reading_; }
  [[nodiscard]] std::string take() { return std::move(written_); }

  template <class... Field>
  void operator()(Field&... fields) {
    (one(fields), ...);
  }

  /// Writes fields that the caller may not change.
  template <class... Field>
  void write(const Field&... fields) {
    (one(const_cast<Field&>(fields)), ...);  // writing only reads them
  }

  void require(bool condition) const {
    if (!condition)
      throw InputError(origin_, "the contents do not fit their format", "use another copy");
  }

 private:
  void raw(void* data, std::size_t size) {
    if (size == 0) return;
    if (!reading_) {
      written_.append(static_cast<const char*>(data), size);
      return;
    }
    require(size <= unread_.size());
    std::memcpy(data, unread_.data(), size);
    unread_.remove_prefix(size);
  }

  template <class Field>
  void one(Field& field) {
    if constexpr (std::is_same_v<Field, bool>) {
      std::uint8_t byte = field ? 1 : 0;
      one(byte);
      if (reading_) field = byte != 0;
    } else if constexpr (std::is_arithmetic_v<Field>) {
      raw(&field, sizeof field);
    } else if constexpr (requires { field.resize(0); }) {
      std::uint64_t size = field.size();
      one(size);
      require(!reading_ || size <= unread_.size());
      if (reading_) field.resize(size);
      if constexpr (std::is_arithmetic_v<typename Field::value_type>) {
        raw(field.data(), size * sizeof field[0]);
      } else {
        for (auto& item : field) one(item);
      }
    } else {
      transfer(*this, field);
    }
  }

  std::string written_;
  std::string_view unread_;
  std::string origin_;
  bool reading_ = false;
};

/// What kind of thing a sealed string holds.
struct Seal {
  std::string_view magic;  ///< eight letters
  std::uint32_t version;
  std::string_view noun;
  std::string_view fix;  ///< for one that is damaged
};

/// The magic, the version, the payload, and a checksum of all that.
std::string seal(const Seal& kind, std::string payload);

/// What comes before the payload.
std::string opening_of(const Seal& kind);

/// Of bytes that start with the magic and a version.
std::uint32_t version_of(const Seal& kind, std::string_view bytes);

/// The payload. Throws InputError if the bytes are foreign, newer or damaged.
std::string_view unseal(const Seal& kind, std::string_view bytes, const std::string& origin);

}  // namespace cabsim
