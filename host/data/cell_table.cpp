#include "host/data/cell_table.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>

#include "host/data/dressed_numbers.hpp"
#include "host/support/text.hpp"

namespace cabsim {

double CellTable::read(std::string_view field, DecimalMarks& marks, const FieldPlace& place) {
  double value = 0;
  const char* last = std::to_address(field.end());
  const auto [end, error] = fast_float::from_chars(std::to_address(field.begin()), last, value);
  if (error == std::errc{} && end == last && std::abs(value) <= largest_number) {
    marks.note_plain(field, place);
    return value;
  }
  const auto number = parse_number(field);
  if (!number || std::abs(*number) > largest_number) return from_word(field);
  marks.note(field, place);
  return *number;
}

double CellTable::from_number(double value) {
  return std::abs(value) <= largest_number ? value : from_word(fmt::format("{}", value));
}

double CellTable::from_word(std::string_view text) {
  auto found = index_of_.find(text);
  if (found == index_of_.end()) {
    const std::size_t index = words_.size();
    const std::size_t alike = first_alike_.try_emplace(lowercase(text), index).first->second;
    const Word& added = words_.emplace_back(
        Word{std::string(text), alike, cabsim::is_missing(text), parse_truth(text)});
    found = index_of_.emplace(added.text, index).first;
  }
  return std::bit_cast<double>(word_tag + found->second);
}

std::string CellTable::spelling(double cell) const {
  return is_word(cell) ? word(cell).text : fmt::format("{}", cell + 0.0);
}

bool CellTable::matches(double cell, const std::string& text) const {
  return is_word(cell) ? lowercase(word(cell).text) == lowercase(trim(text))
                       : parse_number(trim(text)) == cell;
}

double CellTable::at(std::size_t row, std::size_t column) const {
  const auto stored = cells.row(row);
  if (cells.pattern.empty()) return stored.values[column];
  const std::uint32_t* end = stored.columns + stored.values.size();
  const std::uint32_t* found = std::lower_bound(stored.columns, end, column);
  return found != end && *found == column
             ? stored.values[static_cast<std::size_t>(found - stored.columns)]
             : 0;
}

std::string CellTable::describe(std::size_t column) const {
  if (is_libsvm && column > 0) return fmt::format("feature {}", column);
  const std::string& name = columns[column].name;
  return fmt::format("column {}{}", column + 1, name.empty() ? "" : " (" + in_quotes(name) + ")");
}

std::string CellTable::reference(std::size_t column) const {
  const std::string& name = columns[column].name;
  return is_identifier(name) || parse_index(name) ? in_quotes(name)
                                                  : std::to_string(is_libsvm ? column : column + 1);
}

void CellTable::refuse_as_number(double cell, const FieldPlace& place,
                                 const std::string& fix) const {
  const Word& found = word(cell);
  if (found.is_missing) {
    place.refuse(found.text.empty() ? "the value is missing"
                                    : in_quotes(found.text) + " is not a finite number",
                 "fill it in, or drop such rows with missing = \"drop\"");
  }
  if (parse_number(found.text)) place.refuse(in_quotes(found.text) + " is too large", "correct it");
  if (const std::string separator = thousands_separator_in(found.text); !separator.empty()) {
    place.refuse(in_quotes(found.text) + " has " + separator + " as a thousands separator",
                 "save the numbers without separators. If these are categories, add categories = "
                 "\"one-hot\" and name the column in keep_columns");
  }
  place.refuse(in_quotes(found.text) + " is not a number that can be read", fix);
}

}  // namespace cabsim
