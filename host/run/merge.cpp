#include "host/run/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "cabsim/error.hpp"
#include "host/output/folder.hpp"
#include "host/run/checkpoint.hpp"
#include "host/stats/tuning.hpp"

namespace cabsim {
namespace {

ShardFile read_shard_in(const std::filesystem::path& folder) {
  if (is_present(folder / files::shard)) return read_shard(folder / files::shard);
  if (is_present(folder / files::checkpoint)) {
    throw InputError(folder.string(), "this shard is not finished", "run it again with --resume");
  }
  throw InputError(folder.string(), "there is no shard here",
                   "name the --out folders of runs with --shard I/N");
}

void refuse_gaps(const std::map<std::uint64_t, std::string>& folder_of, std::uint64_t count) {
  std::vector<std::string> missing;
  for (std::uint64_t index = 0; index < count && missing.size() < 20; ++index) {
    if (!folder_of.contains(index)) missing.push_back(fmt::format("{}/{}", index, count));
  }
  if (missing.empty()) return;
  throw InputError(
      "merge",
      fmt::format("missing shard{} {}{}", missing.size() == 1 ? "" : "s", fmt::join(missing, ", "),
                  count - folder_of.size() > missing.size() ? " and more" : ""),
      "run each with --shard, and name its folder too");
}

}  // namespace

std::pair<Outline, Ledger> join_shards(const std::vector<std::filesystem::path>& folders) {
  ShardFile first = read_shard_in(folders.at(0));
  const std::uint64_t count = first.identity.shard.count;
  Ledger ledger;
  std::map<std::uint64_t, std::string> folder_of;
  for (const auto& folder : folders) {
    const ShardFile shard = read_shard_in(folder);
    const std::uint64_t index = shard.identity.shard.index;
    const std::uint64_t its_count = shard.identity.shard.count;
    if (shard.identity.fingerprint != first.identity.fingerprint || its_count != count) {
      throw InputError(
          folder.string(),
          fmt::format("shard {}/{} is foreign: its {} differs from that of {}", index, its_count,
                      its_count != count ? "number of shards" : "study or data",
                      folders[0].string()),
          "merge the shards of one study, split one way. If an earlier release of cabsim made "
          "some, run the others again with --like and the folder of one of those");
    }
    if (const auto [entry, is_new] = folder_of.try_emplace(index, folder.string()); !is_new) {
      throw InputError(
          folder.string(),
          fmt::format("shard {}/{} is repeated: {} has it too", index, count, entry->second),
          "name each shard once");
    }
    if (shard.version > first.version) first = shard;  // its outline says more
    unpack_units(shard.units, folder.string(), first.outline, ledger, shard.version);
    for (std::size_t i = 0; i < first.outline.cells.size(); ++i) {
      CellFault& fault = first.outline.cells[i].fault;
      if (shard.outline.cells.at(i).fault.seed < fault.seed) fault = shard.outline.cells[i].fault;
    }
  }
  refuse_gaps(folder_of, count);
  if (std::ranges::count(ledger.units, std::uint64_t{0}, &Unit::rounds_done) > 0) {
    throw InputError(
        "merge", "these shards leave a part of the study out, as version 1.0 cut it in another way",
        "run the shards that a later version cut again, with --even-shards and another --out");
  }
  return {std::move(first.outline), std::move(ledger)};
}

Results merge_shards(const std::vector<std::filesystem::path>& folders) {
  const auto [outline, ledger] = join_shards(folders);
  return score_winners(outline, ledger);
}

}  // namespace cabsim
