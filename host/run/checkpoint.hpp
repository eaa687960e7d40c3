// Checkpoints, finished shards, and the parts of a ledger that ranks exchange.
#pragma once

#include "host/solver/optimum.hpp"
#include "host/stats/outline.hpp"

namespace cabsim {

struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;
  bool by_position = false;  ///< cut as version 1.0 did

  bool operator==(const Shard& other) const { return index == other.index && count == other.count; }
};

/// Which work a file belongs to.
struct Identity {
  std::string fingerprint;
  Shard shard;
  bool extends = false;  ///< it adds to the results in its folder

  bool operator==(const Identity&) const = default;
};

/// The begun units within `ranges`, and the ledger's back ends.
std::string pack_units(const Ledger& ledger, const std::vector<UnitRange>& ranges);
/// `version` is that of the shard that they come from, if they do.
void unpack_units(std::string_view bytes, const std::string& origin, const Outline& outline,
                  Ledger& ledger, std::optional<std::uint32_t> version = {});

std::string encode_checkpoint(const Identity& identity, const Outline& outline,
                              const Ledger& ledger);
/// Throws InputError if the file is damaged or newer, or is not `identity`'s, which then learns how
/// its shard was cut, and whether it extends.
void read_checkpoint(const std::filesystem::path& file, Identity& identity, const Outline& outline,
                     Ledger& ledger);
/// Without its study. Throws InputError for one of version 1, which has no outline.
std::pair<Outline, Ledger> read_checkpoint_alone(const std::filesystem::path& file);

struct ShardFile {
  std::uint32_t version = 0;
  Identity identity;
  Outline outline;
  std::string units;  ///< for `unpack_units`
};

std::string encode_shard(const Identity& identity, const Outline& outline, const Ledger& ledger);
ShardFile read_shard(const std::filesystem::path& file);

struct BegunWork {
  std::string fingerprint;
  StoredOptima optima;
};

/// From the folder's checkpoint, or else its shard, if it has either.
std::optional<BegunWork> work_begun_in(const std::filesystem::path& folder);

/// Optima are only kept to save time, so a file that is missing, damaged or older gives none.
std::string encode_optima(const Optima& optima);
Optima read_optima(const std::filesystem::path& file);

}  // namespace cabsim
