#include "host/support/archive.hpp"

#include <fmt/format.h>

#include "host/support/hash.hpp"

namespace cabsim {
namespace {

constexpr std::size_t checksum_size = 32;

std::string checksum(std::string_view bytes) {
  Hasher hasher;
  hasher.add_bytes(bytes);
  return hasher.digest();
}

}  // namespace

std::string opening_of(const Seal& kind) {
  Archive version;
  version.write(kind.version);
  return std::string(kind.magic) + version.take();
}

std::string seal(const Seal& kind, std::string payload) {
  payload.insert(0, opening_of(kind));
  payload += checksum(payload);
  return payload;
}

std::uint32_t version_of(const Seal& kind, std::string_view bytes) {
  std::uint32_t version = 0;
  Archive(bytes.substr(kind.magic.size()), std::string(kind.noun))(version);
  return version;
}

std::string_view unseal(const Seal& kind, std::string_view bytes, const std::string& origin) {
  const std::string fix(kind.fix);
  const std::size_t header_size = kind.magic.size() + sizeof kind.version;
  if (!bytes.starts_with(kind.magic) || bytes.size() < header_size + checksum_size) {
    throw InputError(origin, fmt::format("this is not a cabsim {}, or it is damaged", kind.noun),
                     fix);
  }
  const std::uint32_t version = version_of(kind, bytes);
  if (version > kind.version) {
    throw InputError(
        origin,
        fmt::format("the {} has format version {}, which is newer than this cabsim's {}", kind.noun,
                    version, kind.version),
        "use the cabsim that wrote it, or a later one");
  }
  const std::string_view covered = bytes.substr(0, bytes.size() - checksum_size);
  if (!bytes.ends_with(checksum(covered))) {
    throw InputError(origin,
                     fmt::format("the {} is damaged: its checksum does not match", kind.noun), fix);
  }
  return covered.substr(header_size);
}

}  // namespace cabsim
