#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace cabsim {

/// Named columns of equal length. A number that does not apply is NaN, and such a text is empty.
class Table {
 public:
  using Texts = std::vector<std::string>;
  using Reals = std::vector<double>;
  using Integers = std::vector<std::int64_t>;
  using Flags = std::vector<std::uint8_t>;
  using Values = std::variant<Texts, Reals, Integers, Flags>;

  struct Column {
    std::string name;
    Values values;
  };

  void add(std::string name, Values values);

  [[nodiscard]] std::size_t rows() const;
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] bool has(std::string_view name) const;

  /// These throw InputError if there is no such column of that type.
  [[nodiscard]] const Texts& texts(std::string_view name) const;
  [[nodiscard]] const Reals& reals(std::string_view name) const;
  [[nodiscard]] const Integers& integers(std::string_view name) const;
  [[nodiscard]] const Flags& flags(std::string_view name) const;

 private:
  std::vector<Column> columns_;
};

struct Warning {
  std::string kind;
  std::int64_t cell;  ///< −1 when it concerns the whole study
  std::string message;
};

/// All that results.h5 holds. docs/formats.md describes each column.
struct Results {
  std::string name;
  std::string study;  ///< as written
  std::vector<std::string> overrides;
  std::string fingerprint;
  std::string backend;
  std::string version;
  std::uint64_t base_seed = 0;
  std::size_t seeds = 0;  ///< with `relative_error`, the most that a cell has

  Table summary;  ///< a row for each cell and comparator
  Table curves;   ///< for each `row` of the summary, a row for each recorded round
  Table axes;     ///< a row for each cell: its learner, and its value of each key that varies

  /// Final regrets, indexed [summary row][seed], with NaN beyond the row's own `seeds`. The last
  /// two are empty unless some loss is linear.
  std::vector<double> regret;
  std::vector<double> scale_regret;
  std::vector<double> direction_regret;

  /// The distinct unit vectors of the comparators, which the summary's `comparator_direction`
  /// indexes.
  std::vector<std::vector<double>> directions;

  std::vector<std::string> notes;
  std::vector<Warning> warnings;

  /// Empty unless a learner has `tune`: the summary of its whole grid, on the seeds that chose.
  Table tuning;

  /// Empty without metrics and tracked names. For each `cell` and `metric`, a row for each recorded
  /// round.
  Table metrics;
  /// Their values at the horizon, indexed [cell and metric, in that table's order][seed].
  std::vector<double> last_metrics;

  /// Each seed's last value. Throws InputError if the cell has no such metric.
  [[nodiscard]] std::span<const double> last_of(std::string_view metric,
                                                std::int64_t cell = 0) const;

  /// Of the seeds that the row has.
  [[nodiscard]] std::span<const double> regret_of(std::size_t row) const;
};

/// Reads `folder`/results.h5, or that file itself.
Results load(const std::filesystem::path& folder);

}  // namespace cabsim
