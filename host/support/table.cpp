#include "cabsim/results.hpp"

#include <algorithm>

#include "cabsim/error.hpp"
#include "host/support/spelling.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

std::size_t length_of(const Table::Values& values) {
  return std::visit([](const auto& column) { return column.size(); }, values);
}

template <class Values>
const Values& column_of(const std::vector<Table::Column>& columns, std::string_view name) {
  std::vector<std::string> names;
  for (const Table::Column& column : columns) {
    if (!std::holds_alternative<Values>(column.values)) continue;
    if (column.name == name) return std::get<Values>(column.values);
    names.push_back(column.name);
  }
  throw InputError("column " + in_quotes(name), "the table has no such column of this type",
                   suggest(name, names));
}

}  // namespace

void Table::add(std::string name, Values values) {
  if (!columns_.empty() && length_of(values) != rows()) {
    throw InputError("column " + in_quotes(name), "its length differs from the table's",
                     "give a value for each row");
  }
  columns_.push_back({std::move(name), std::move(values)});
}

std::size_t Table::rows() const {
  return columns_.empty() ? 0 : length_of(columns_.front().values);
}
bool Table::has(std::string_view name) const {
  return std::ranges::count(columns_, name, &Column::name) > 0;
}

const Table::Texts& Table::texts(std::string_view name) const {
  return column_of<Texts>(columns_, name);
}
const Table::Reals& Table::reals(std::string_view name) const {
  return column_of<Reals>(columns_, name);
}
const Table::Integers& Table::integers(std::string_view name) const {
  return column_of<Integers>(columns_, name);
}
const Table::Flags& Table::flags(std::string_view name) const {
  return column_of<Flags>(columns_, name);
}

}  // namespace cabsim
