#include "host/run/ranks.hpp"

#include <fmt/format.h>

#include "host/run/checkpoint.hpp"
#include "host/run/shares.hpp"
#include "host/run/stored_fields.hpp"

namespace cabsim {

std::vector<UnitRange> Ranks::share_of_rank(int rank) const {
  return share_of(open_.ranges, costs_, static_cast<std::uint64_t>(rank),
                  static_cast<std::uint64_t>(team_.size()));
}

std::optional<Assignment> Ranks::scatter(Assignment open) {
  open_ = std::move(open);
  for (int rank = 1; rank < team_.size() && team_.rank() == 0; ++rank) {
    Archive message;
    message.write(signature_, open_.demand, open_.ranges, pack_units(ledger_, share_of_rank(rank)));
    std::string bytes = message.take();
    team_.pass(bytes, 0, rank);
  }
  if (team_.rank() > 0) {
    std::string bytes;
    team_.pass(bytes, 0, team_.rank());
    std::string signature;
    std::string units;
    Archive(bytes, "rank 0")(signature, open_.demand, open_.ranges, units);
    if (signature != signature_) {
      throw InputError(fmt::format("rank {}", team_.rank()),
                       "its study, data, shard or --out differs from rank 0's",
                       "give every rank the same command and files. For separate runs, use a job "
                       "array or --no-mpi");
    }
    ledger_.units.clear();
    unpack_units(units, "rank 0", outline_, ledger_);
  }
  if (std::ranges::all_of(open_.ranges, [](const UnitRange& one) { return one.first == one.last; }))
    return std::nullopt;
  return Assignment{open_.demand, share_of_rank(team_.rank())};
}

void Ranks::gather() {
  const bool leads = team_.rank() == 0;
  for (int rank = 1; rank < team_.size(); ++rank) {
    if (!leads && rank != team_.rank()) continue;
    std::string bytes = leads ? "" : pack_units(ledger_, share_of_rank(rank));
    team_.pass(bytes, rank, 0);
    if (leads) unpack_units(bytes, fmt::format("rank {}", rank), outline_, ledger_);
  }
}

}  // namespace cabsim
