#include "host/output/results_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cabsim/error.hpp"
#include "host/output/folder.hpp"
#include "host/output/hdf5.hpp"
#include "host/output/metric_rows.hpp"
#include "host/stats/intervals.hpp"

namespace cabsim {
namespace {

constexpr std::int64_t format_version = 3;

/// The earliest that can hold them, so that earlier releases read what they can. Version 2 may have
/// no curves, and in version 3 cells may differ in their seeds.
std::int64_t version_for(const Results& results) {
  if (std::cmp_less(std::ranges::min(results.summary.integers("seeds")), results.seeds)) return 3;
  return results.curves.rows() == 0 ? 2 : 1;
}

constexpr std::array text_attributes{
    std::pair{"name", &Results::name}, std::pair{"study", &Results::study},
    std::pair{"fingerprint", &Results::fingerprint}, std::pair{"backend", &Results::backend},
    std::pair{"version", &Results::version}};
constexpr std::array tables{std::pair{"summary", &Results::summary},
                            std::pair{"curves", &Results::curves},
                            std::pair{"axes", &Results::axes}};
constexpr std::array matrices{std::pair{"regret", &Results::regret},
                              std::pair{"scale_regret", &Results::scale_regret},
                              std::pair{"direction_regret", &Results::direction_regret},
                              std::pair{"last_metrics", &Results::last_metrics}};
constexpr std::array optional_tables{std::pair{"tuning", &Results::tuning},
                                     std::pair{"metrics", &Results::metrics}};

void write_table(const Hdf5Group& file, const char* name, const Table& table) {
  const Hdf5Group group = file.create_group(name);
  for (const Table::Column& column : table.columns()) group.write(column.name, column.values);
}

Table read_table(const Hdf5Group& file, const char* name) {
  const Hdf5Group group = file.open_group(name);
  Table table;
  for (const std::string& column : group.names()) table.add(column, group.read(column));
  return table;
}

Table warnings_table(const std::vector<Warning>& warnings) {
  Table::Texts kinds;
  Table::Integers cells;
  Table::Texts messages;
  for (const Warning& warning : warnings) {
    kinds.push_back(warning.kind);
    cells.push_back(warning.cell);
    messages.push_back(warning.message);
  }
  Table table;
  table.add("kind", kinds);
  table.add("cell", cells);
  table.add("message", messages);
  return table;
}

bool is_consistent(const Results& results) {
  const auto indexes = [](const Table::Integers& indices, std::size_t size) {
    return std::ranges::is_sorted(indices) && !indices.empty() && indices.front() == 0 &&
           std::cmp_equal(indices.back() + 1, size) &&
           std::ranges::adjacent_find(indices, [](auto a, auto b) { return b > a + 1; }) ==
               indices.end();
  };
  const auto is_cell = [&](std::int64_t cell) {
    return cell >= 0 && std::cmp_less(cell, results.axes.rows());
  };
  if (results.metrics.rows() > 0 && !std::ranges::all_of(results.metrics.integers("cell"), is_cell))
    return false;
  const auto is_count = [&](std::int64_t seeds) {
    return seeds > 0 && std::cmp_less_equal(seeds, results.seeds);
  };
  return std::ranges::all_of(results.summary.integers("seeds"), is_count) &&
         results.last_metrics.size() == last_metric_rows(results).size() * results.seeds &&
         results.regret.size() == results.summary.rows() * results.seeds &&
         (results.scale_regret.empty() || results.scale_regret.size() == results.regret.size()) &&
         results.direction_regret.size() == results.scale_regret.size() &&
         indexes(results.summary.integers("cell"), results.axes.rows()) &&
         (results.curves.integers("row").empty() ||
          indexes(results.curves.integers("row"), results.summary.rows()));
}

Results read_results(const Hdf5Group& file) {
  Results results;
  for (const auto& [name, member] : text_attributes) results.*member = file.text_attribute(name);
  results.base_seed = static_cast<std::uint64_t>(file.integer_attribute("base_seed"));
  results.seeds = static_cast<std::size_t>(file.integer_attribute("seeds"));
  for (const auto& [name, member] : tables) results.*member = read_table(file, name);
  for (const auto& [name, member] : optional_tables) {
    if (file.has(name)) results.*member = read_table(file, name);
  }
  for (const auto& [name, member] : matrices) {
    if (file.has(name)) results.*member = std::get<Table::Reals>(file.read(name));
  }
  results.overrides = std::get<Table::Texts>(file.read("overrides"));
  results.notes = std::get<Table::Texts>(file.read("notes"));
  const Hdf5Group directions = file.open_group("directions");
  for (const std::string& name : directions.names())
    results.directions.push_back(std::get<Table::Reals>(directions.read(name)));
  const Table warnings = read_table(file, "warnings");
  for (std::size_t i = 0; i < warnings.rows(); ++i) {
    results.warnings.push_back(
        {warnings.texts("kind")[i], warnings.integers("cell")[i], warnings.texts("message")[i]});
  }
  return results;
}

}  // namespace

std::string encode_results(const Results& results) {
  const Hdf5Group file = Hdf5Group::create_file();
  file.set_attribute("format_version", version_for(results));
  for (const auto& [name, member] : text_attributes) file.set_attribute(name, results.*member);
  file.set_attribute("base_seed", static_cast<std::int64_t>(results.base_seed));
  file.set_attribute("seeds", static_cast<std::int64_t>(results.seeds));
  for (const auto& [name, member] : tables) write_table(file, name, results.*member);
  for (const auto& [name, member] : optional_tables) {
    if ((results.*member).rows() > 0) write_table(file, name, results.*member);
  }
  for (const auto& [name, member] : matrices) {
    if (!(results.*member).empty()) file.write_matrix(name, results.*member, results.seeds);
  }
  file.write("overrides", results.overrides);
  file.write("notes", results.notes);
  const Hdf5Group directions = file.create_group("directions");
  for (std::size_t i = 0; i < results.directions.size(); ++i)
    directions.write(std::to_string(i), results.directions[i]);
  write_table(file, "warnings", warnings_table(results.warnings));
  return file.image();
}

Results load(const std::filesystem::path& folder) {
  if (const auto whole = with_home(folder); whole != folder) return load(whole);
  std::error_code ignored;
  const auto path =
      std::filesystem::is_regular_file(folder, ignored) ? folder : folder / files::results;
  if (!is_present(path)) {
    throw InputError(path.string(), "there is no such file",
                     std::filesystem::exists(folder / files::shard, ignored)
                         ? "merge the shards first"
                         : "name the --out folder of a finished run");
  }
  std::int64_t version = 0;
  const auto read = [&](const auto& open) -> std::optional<Results> {
    try {
      const Hdf5Group file = open();
      version = file.integer_attribute("format_version");
      if (version > format_version) return std::nullopt;
      Results results = read_results(file);
      if (!is_consistent(results)) return std::nullopt;
      add_intervals(results);  // earlier releases stored none for the curves
      return results;
    } catch (const Error&) {
      return std::nullopt;
    } catch (const std::bad_variant_access&) {
      return std::nullopt;
    } catch (const std::logic_error&) {
      return std::nullopt;
    }
  };
  if (auto results = read([&] { return Hdf5Group::open_file(path); })) return *std::move(results);
  // HDF5 fails alike for a lock, a disk's error and damage. Only bytes that are in hand can be
  // called damaged.
  std::string bytes = read_file(path, SIZE_MAX);
  if (auto results = read([&] { return Hdf5Group::open_image(std::move(bytes)); }))
    return *std::move(results);
  if (version > format_version) {
    throw InputError(
        path.string(),
        fmt::format("format version {} is newer than this cabsim's {}", version, format_version),
        "use the cabsim that wrote it, or a later one");
  }
  throw InputError(path.string(), "this is not a cabsim results file, or it is damaged",
                   "restore a copy, or run the study again with --force and no --resume");
}

}  // namespace cabsim
