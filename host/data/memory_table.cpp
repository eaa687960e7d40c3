#include "host/data/memory_table.hpp"

#include <numeric>

#include "host/support/text.hpp"

namespace cabsim {

CellTable cells_of(const Table& source, std::string_view origin) {
  const std::size_t width = source.columns().size();
  const std::size_t rows = width == 0 ? 0
                                      : std::visit([](const auto& values) { return values.size(); },
                                                   source.columns().front().values);
  require_dense_room(rows, width, origin, "use fewer rows, or a LIBSVM file");
  CellTable table(origin, "in memory");
  table.is_in_memory = true;
  table.lines.resize(rows);
  std::iota(table.lines.begin(), table.lines.end(), 1);
  table.cells = {rows, width, std::vector<double>(rows * width), {}};
  for (const Table::Column& column : source.columns()) {
    LongWork::pulse();
    const std::size_t index = table.columns.size();
    ColumnHead& head =
        table.columns.emplace_back(ColumnHead{.name = std::string(trim(column.name))});
    table.has_names = table.has_names || !head.name.empty();
    std::visit(
        [&]<class Value>(const std::vector<Value>& values) {
          head.is_nominal = std::is_same_v<Value, std::string>;
          for (std::size_t row = 0; row < rows; ++row) {
            double& cell = table.cells.values[row * width + index];
            if constexpr (std::is_same_v<Value, std::string>) {
              cell = table.read(trim(values[row]), head.marks, table.place(row, index));
            } else {
              cell = table.from_number(static_cast<double>(values[row]));
            }
          }
        },
        column.values);
  }
  table.facts.push_back(count_of(width, "column"));
  return table;
}

}  // namespace cabsim
