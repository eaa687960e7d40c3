// The fields of each stored type. A change to a list needs a new format version, and a reader for
// the old.
#pragma once

#include "host/run/checkpoint.hpp"
#include "host/support/archive.hpp"

namespace cabsim {

namespace math {
inline void transfer(Archive& archive, Moments& moments) {
  archive(moments.mean, moments.squared_deviations);
}
}  // namespace math

inline void transfer(Archive& archive, Unit& unit) {
  archive(unit.rounds_done, unit.curve, unit.numbers);
}
inline void transfer(Archive& archive, UnitRange& range) { archive(range.first, range.last); }
inline void transfer(Archive& archive, Warning& warning) {
  archive(warning.kind, warning.cell, warning.message);
}

inline void transfer(Archive& archive, Identity& identity) {
  archive(identity.fingerprint, identity.shard.index, identity.shard.count);
}

inline void transfer(Archive& archive, Table::Column& column) {
  auto type = static_cast<std::uint8_t>(column.values.index());
  archive(column.name, type);
  const std::array<Table::Values, 4> empty{Table::Texts{}, Table::Reals{}, Table::Integers{},
                                           Table::Flags{}};
  archive.require(type < empty.size());
  if (archive.reading()) column.values = empty.at(type);
  std::visit(std::ref(archive), column.values);
}

inline void transfer(Archive& archive, Table& table) {
  std::vector<Table::Column> columns = table.columns();
  archive(columns);
  if (!archive.reading()) return;
  for (Table::Column& column : columns) table.add(column.name, std::move(column.values));
}

inline void transfer(Archive& archive, RowOutline& row) {
  archive(row.track, row.round_loss[0], row.round_loss[1], row.gauge);
}

inline void transfer(Archive& archive, TunedValue& value) {
  archive(value.axis, value.text, value.number);
}

inline void transfer(Archive& archive, Candidacy& candidacy) {
  archive(candidacy.contest, candidacy.trial, candidacy.is_trial, candidacy.values);
}

inline void transfer(Archive& archive, Optimum& optimum) {
  archive(optimum.point, optimum.mean_loss, optimum.gap, optimum.substitute, optimum.is_corrected,
          optimum.is_revised, optimum.has_ties);
}

inline void transfer(Archive& archive, CellOutline& cell) {
  archive(cell.label, cell.horizon, cell.flip_every, cell.programs, cell.first_unit,
          cell.unit_stride, cell.lipschitz, cell.artificial_cap, cell.learns_scale,
          cell.splits_regret, cell.rows);
}

inline void transfer(Archive& archive, Outline& outline) {
  Results& results = outline.results;
  archive(results.name, results.study, results.overrides, results.fingerprint, results.version,
          results.base_seed, results.seeds, results.summary, results.axes, results.directions,
          results.notes, results.warnings, outline.cells, outline.groups);
  if (!archive.reading()) return;
  for (CellOutline& cell : outline.cells) cell.seeds = results.seeds;
}

inline void transfer(Archive& archive, SeedGoal& goal) {
  archive(goal.relative_error, goal.metric);
}

}  // namespace cabsim
