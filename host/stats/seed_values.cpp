#include "host/stats/seed_values.hpp"

namespace cabsim {

double known_loss(const CellOutline& cell, const RowOutline& row, std::uint64_t round) {
  const std::uint64_t period = cell.flip_every;
  const std::uint64_t reversed =
      period == 0 ? 0
                  : round / (2 * period) * period + std::max(round % (2 * period), period) - period;
  return static_cast<double>(round - reversed) * row.round_loss[0] +
         static_cast<double>(reversed) * row.round_loss[1];
}

std::vector<double> finals_of(const CellOutline& cell, const Ledger& ledger, std::size_t slot) {
  std::vector<double> values;
  for (std::size_t block = 0; block < cell.blocks(); ++block) {
    const std::size_t count = seeds_in_block(cell.seeds, block);
    const auto part =
        std::span(ledger.units[cell.unit(block)].numbers).subspan(slot * count, count);
    values.insert(values.end(), part.begin(), part.end());
  }
  return values;
}

std::vector<double> tallied_regrets(const CellOutline& cell, const Ledger& ledger,
                                    const RowOutline& row) {
  std::vector<double> values = finals_of(cell, ledger, final_loss);
  if (row.track > 0)
    std::ranges::transform(values, finals_of(cell, ledger, final_loss + row.track), values.begin(),
                           std::minus{});
  for (double& value : values) value *= cell.lipschitz;
  return values;
}

std::vector<double> samples_of(const CellOutline& cell, const Ledger& ledger, std::size_t recorded,
                               std::size_t series) {
  std::vector<double> values;
  for (std::size_t block = 0; block < cell.blocks(); ++block) {
    const Unit& unit = ledger.units[cell.unit(block)];
    if (recorded * cell.tracks() >= unit.curve.size()) continue;
    const std::size_t seeds = seeds_in_block(cell.seeds, block);
    const std::size_t first = (recorded * cell.sampled() + series) * seeds;
    for (std::size_t i = first; i < first + seeds; ++i)
      values.push_back(i < unit.samples.size() ? unit.samples[i] : std::nan(""));
  }
  return values;
}

}  // namespace cabsim
