#include "host/run/stored_work.hpp"

#include <fmt/format.h>

#include "host/legacy/release.hpp"
#include "host/output/folder.hpp"
#include "host/run/stored_fields.hpp"
#include "host/study/document.hpp"
#include "host/support/hash.hpp"

namespace cabsim {
namespace {

constexpr Seal ledger_seal{
    "CABSIMLG", 1, "ledger",
    "restore a copy, or remove it. The results can then gain cells, but no seeds"};

/// Returns false if there is none, or if it is left over from other results.
bool read_ledger(const std::filesystem::path& file, StoredWork& work) {
  if (!is_present(file)) return false;
  const std::string bytes = read_file(file, SIZE_MAX);
  Archive archive(unseal(ledger_seal, bytes, file.string()), file.string());
  std::string fingerprint;
  archive(fingerprint);
  if (fingerprint != work.results.fingerprint) return false;
  std::uint64_t count = 0;
  for (archive(work.goal, count); count > 0; --count) {
    StoredCell& cell = work.cells.emplace_back();
    bool has_units = false;
    archive(cell.key, cell.label, cell.is_trial, cell.number, cell.seeds, has_units);
    for (std::size_t block = 0; has_units && block < block_count(cell.seeds); ++block) {
      Unit& unit = cell.units.emplace_back();
      archive(unit, unit.samples);
    }
  }
  return true;
}

/// `as_stored` has the same cells as `today`, under the rules of the release that ran them.
void list_cells(const Plan& today, const Plan& as_stored, StoredWork& work) {
  const auto first_trial = std::ranges::count(
      today.cells, false, [](const Cell& cell) { return cell.candidacy.is_trial; });
  std::map<std::uint64_t, std::int64_t> number_of_contest;
  std::int64_t reported = 0;
  for (std::size_t i = 0; i < today.cells.size(); ++i) {
    const Cell& cell = today.cells[i];
    const Candidacy& candidacy = cell.candidacy;
    std::int64_t number = static_cast<std::int64_t>(i) - first_trial;
    if (candidacy.contest == 0) number = reported++;
    if (candidacy.trial != 0) {
      if (number_of_contest.try_emplace(candidacy.contest, reported).second) ++reported;
      number = number_of_contest[candidacy.contest];
      if (!was_chosen(work.results.tuning,
                      static_cast<std::int64_t>(candidacy.trial) - first_trial))
        continue;
    }
    work.cells.push_back({cell.key, cell.label, candidacy.is_trial, number, work.results.seeds});
    if (candidacy.is_trial || cell.key == as_stored.cells.at(i).key) continue;
    work.results.warnings.push_back(
        {uncorrected, number,
         cell.label +
             ": this cell is kept as an earlier release made it, without later corrections. "
             "Run the study into another --out to have them."});
  }
}

void plan_again(const std::filesystem::path& file, const Plan& plan, StoredWork& work) {
  Study stored = Study::parse(work.results.study, {}, file.string());
  for (const std::string& change : work.results.overrides) stored.set(change);
  const Node document = read_document(stored);
  const PlanOptions options{.known_optima = plan.optima};
  const Plan today = make_plan(plan.study, document, options);
  work.goal = today.goal;
  if (today.fingerprint == work.results.fingerprint) return list_cells(today, today, work);
  const auto earlier =
      legacy::plan_as_begun(plan.study, document, work.results.fingerprint, options);
  if (!earlier) {
    throw InputError(file.string(),
                     "the data or a parameter's file has changed since these results were made",
                     "restore that file, or choose another --out");
  }
  list_cells(today, *earlier, work);
}

}  // namespace

void write_ledger(const std::filesystem::path& folder, const Outline& outline, const Ledger& ledger,
                  const std::set<std::size_t>& carried) {
  if (outline.cells.front().key.empty()) return;
  const Lineup lineup = lineup_of(outline, ledger);
  // It is sealed as it is written, since a second copy would be the run's peak of memory.
  FileWriter file(folder / files::ledger);
  Hasher checksum;
  const auto write_bytes = [&](const std::string& bytes) {
    checksum.add_bytes(bytes);
    file.write(bytes);
  };
  const auto write = [&](const auto&... fields) {
    Archive archive;
    archive.write(fields...);
    write_bytes(archive.take());
  };
  write_bytes(opening_of(ledger_seal));
  write(outline.results.fingerprint, outline.goal,
        std::uint64_t{lineup.reported.size() + lineup.trials.size()});
  for (const auto* cells : {&lineup.reported, &lineup.trials}) {
    for (std::int64_t number = 0; const std::size_t index : *cells) {
      const CellOutline& cell = outline.cells[index];
      const bool has_units = !carried.contains(index);
      write(cell.key, cell.label, cell.candidacy.is_trial, number++, cell.seeds, has_units);
      for (std::size_t block = 0; has_units && block < cell.blocks(); ++block)
        write(ledger.units[cell.unit(block)], ledger.units[cell.unit(block)].samples);
    }
  }
  file.write(checksum.digest());
  file.finish();
}

bool was_chosen(const Table& tuning, std::int64_t trial) {
  const Table::Integers& cells = tuning.integers("cell");
  return tuning.flags("chosen").at(
             static_cast<std::size_t>(std::ranges::lower_bound(cells, trial) - cells.begin())) != 0;
}

StoredWork read_stored_work(const std::filesystem::path& folder, const Plan& plan) {
  StoredWork work{load(folder)};
  if (!read_ledger(folder / files::ledger, work)) plan_again(folder / files::results, plan, work);
  return work;
}

}  // namespace cabsim
