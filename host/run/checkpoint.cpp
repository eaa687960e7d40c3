#include "host/run/checkpoint.hpp"

#include <fmt/format.h>

#include "host/output/folder.hpp"
#include "host/run/stored_fields.hpp"
#include "host/system/files.hpp"

namespace cabsim {

namespace {

constexpr Seal checkpoint_seal{"CABSIMCK", 6, "checkpoint",
                               "restore a copy, or start afresh with --force and no --resume"};
constexpr Seal optima_seal{"CABSIMOP", 2, "file of optima", "remove it"};
constexpr Seal shard_seal{"CABSIMSH", 6, "shard", "run that shard again with --force"};

/// What a shard of this version has after all that version 1 has.
template <class Cells, class Transfer>
void each_later_field(std::uint32_t version, Cells& cells, Transfer transfer) {
  if (version < 2) return;
  for (auto& cell : cells)
    transfer(cell.counts_outside_plays, cell.tracked, cell.fault.seed, cell.fault.description);
  if (version < 3) return;
  for (auto& cell : cells) transfer(cell.lossless, cell.candidacy);
  if (version < 4) return;
  for (auto& cell : cells) transfer(cell.curve_points);
  if (version < 5) return;
  for (auto& cell : cells) transfer(cell.metrics, cell.tuned_metric, cell.may_lack_origin);
  if (version < 6) return;
  for (auto& cell : cells) transfer(cell.key, cell.problem, cell.main_row);
}

void write_units(Archive& archive, const Ledger& ledger, const std::vector<UnitRange>& ranges) {
  std::vector<std::uint64_t> begun;
  for (const UnitRange& range : ranges) {
    for (std::uint64_t unit = range.first; unit < range.last; ++unit) {
      if (ledger.units[unit].rounds_done > 0) begun.push_back(unit);
    }
  }
  archive.write(std::vector(ledger.backends.begin(), ledger.backends.end()), begun);
  for (const std::uint64_t unit : begun)
    archive.write(ledger.units[unit], ledger.units[unit].samples);
}

/// Checkpoints and shards have samples from version 5 on.
void read_units(Archive& archive, std::uint32_t version, const Outline& outline, Ledger& ledger) {
  std::vector<std::string> backends;
  std::vector<std::uint64_t> begun;
  archive(backends, begun);
  ledger.backends.insert(backends.begin(), backends.end());
  ledger.units.resize(outline.unit_count());
  for (const std::uint64_t unit : begun) {
    archive.require(unit < ledger.units.size());
    archive(ledger.units[unit] = {});
    if (version >= 5) archive(ledger.units[unit].samples);
  }
}

/// What a checkpoint has before its units.
std::pair<Identity, Outline> read_opening(Archive& archive, std::uint32_t version) {
  Identity identity{.shard = {.by_position = true}};
  Outline outline;
  archive(identity);
  if (version >= 2) {
    archive(identity.shard.by_position, outline);
    each_later_field(version == 2 ? 3 : std::max(version, 4U), outline.cells, std::ref(archive));
  }
  if (version >= 6) archive(identity.extends, outline.goal);
  return {std::move(identity), std::move(outline)};
}

StoredOptima optima_in(const Results& results) {
  const Table& rows = results.summary;
  StoredOptima optima;
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    if (rows.texts("comparator")[row] != "optimum") continue;
    FixedPoint& point = optima[static_cast<std::size_t>(rows.integers("cell")[row])];
    point.norm = rows.reals("comparator_norm")[row];
    if (const std::int64_t number = rows.integers("comparator_direction")[row]; number >= 0)
      point.direction = results.directions.at(static_cast<std::size_t>(number));
  }
  return optima;
}

}  // namespace

std::string pack_units(const Ledger& ledger, const std::vector<UnitRange>& ranges) {
  Archive archive;
  write_units(archive, ledger, ranges);
  return archive.take();
}

void unpack_units(std::string_view bytes, const std::string& origin, const Outline& outline,
                  Ledger& ledger, std::optional<std::uint32_t> version) {
  Archive archive(bytes, origin);
  read_units(archive, version.value_or(shard_seal.version), outline, ledger);
}

std::string encode_checkpoint(const Identity& identity, const Outline& outline,
                              const Ledger& ledger) {
  Archive archive;
  archive.write(identity, identity.shard.by_position, outline);
  each_later_field(shard_seal.version, outline.cells,
                   [&](const auto&... fields) { archive.write(fields...); });
  archive.write(identity.extends, outline.goal);
  write_units(archive, ledger, outline.groups);
  return seal(checkpoint_seal, archive.take());
}

void read_checkpoint(const std::filesystem::path& file, Identity& identity, const Outline& outline,
                     Ledger& ledger) {
  const std::string bytes = read_file(file, SIZE_MAX);
  Archive archive(unseal(checkpoint_seal, bytes, file.string()), file.string());
  const Identity stored = read_opening(archive, version_of(checkpoint_seal, bytes)).first;
  if (stored.fingerprint != identity.fingerprint) {
    throw InputError(file.string(),
                     "the study, its --set options or its data have changed since this checkpoint",
                     stored.extends ? "undo the change to finish that extension, or remove this "
                                      "file to give it up. The stored results are whole"
                                    : "undo the change, choose another --out, or start afresh with "
                                      "--force and no --resume");
  }
  if (stored.shard != identity.shard) {
    throw InputError(
        file.string(),
        fmt::format("the checkpoint is of shard {}/{}", stored.shard.index, stored.shard.count),
        "give the same --shard as before, and each shard its own --out");
  }
  identity = stored;
  read_units(archive, version_of(checkpoint_seal, bytes), outline, ledger);
}

std::pair<Outline, Ledger> read_checkpoint_alone(const std::filesystem::path& file) {
  const std::string bytes = read_file(file, SIZE_MAX);
  Archive archive(unseal(checkpoint_seal, bytes, file.string()), file.string());
  Outline outline = read_opening(archive, version_of(checkpoint_seal, bytes)).second;
  if (outline.cells.empty()) {
    throw InputError(file.string(),
                     "version 1.0 wrote this checkpoint, which does not describe its study",
                     "run the study with --resume --max-time 0, which writes it anew");
  }
  Ledger ledger;
  read_units(archive, version_of(checkpoint_seal, bytes), outline, ledger);
  return {std::move(outline), std::move(ledger)};
}

std::string encode_shard(const Identity& identity, const Outline& outline, const Ledger& ledger) {
  Archive archive;
  archive.write(identity, outline, pack_units(ledger, outline.groups));
  each_later_field(shard_seal.version, outline.cells,
                   [&](const auto&... fields) { archive.write(fields...); });
  return seal(shard_seal, archive.take());
}

ShardFile read_shard(const std::filesystem::path& file) {
  const std::string bytes = read_file(file, SIZE_MAX);
  ShardFile shard;
  Archive archive(unseal(shard_seal, bytes, file.string()), file.string());
  archive(shard.identity, shard.outline, shard.units);
  shard.version = version_of(shard_seal, bytes);
  each_later_field(shard.version, shard.outline.cells, std::ref(archive));
  return shard;
}

std::optional<BegunWork> work_begun_in(const std::filesystem::path& folder) {
  if (const auto file = folder / files::checkpoint; is_present(file)) {
    const std::string bytes = read_file(file, SIZE_MAX);
    Archive archive(unseal(checkpoint_seal, bytes, file.string()), file.string());
    const auto [identity, outline] = read_opening(archive, version_of(checkpoint_seal, bytes));
    return BegunWork{identity.fingerprint, optima_in(outline.results)};
  }
  if (!is_present(folder / files::shard)) return std::nullopt;
  const ShardFile shard = read_shard(folder / files::shard);
  return BegunWork{shard.identity.fingerprint, optima_in(shard.outline.results)};
}

std::string encode_optima(const Optima& optima) {
  Archive archive;
  archive.write(std::uint64_t{optima.size()});
  for (const auto& [digest, optimum] : optima) archive.write(digest, optimum);
  return seal(optima_seal, archive.take());
}

Optima read_optima(const std::filesystem::path& file) {
  try {
    const std::string bytes = read_file(file, SIZE_MAX);
    Archive archive(unseal(optima_seal, bytes, file.string()), file.string());
    Optima optima;
    if (version_of(optima_seal, bytes) < optima_seal.version) return optima;
    std::uint64_t count = 0;
    archive(count);
    for (std::string digest; count > 0; --count) {
      archive(digest);
      archive(optima[digest]);
    }
    return optima;
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace cabsim
