#include "host/study/arrays.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cabsim/error.hpp"
#include "host/support/limits.hpp"
#include "host/support/text.hpp"
#include "host/system/files.hpp"

namespace cabsim {
namespace {

const std::string over_array_limit =
    fmt::format("the array has over {} numbers", limits::formula_array);

/// A spreadsheet's errors, such as #N/A and #DIV/0!, are cells and start no comment.
std::string_view without_comment(std::string_view line) {
  const std::size_t hash = line.find('#');
  if (hash == std::string_view::npos) return line;
  const std::string_view next = line.substr(hash + 1, 2);
  const auto is_of_error = [](char c) { return (c >= 'A' && c <= 'Z') || c == '/'; };
  return next.size() == 2 && std::ranges::all_of(next, is_of_error) ? line : line.substr(0, hash);
}

void add_numbers_of(std::string_view line, const std::string& place, std::vector<double>& numbers) {
  const std::string_view separators = line.find(',') != std::string_view::npos ? "," : " \t";
  for (bool is_last = false; !is_last;) {
    const std::size_t end = line.find_first_of(separators);
    std::string_view field = trim(line.substr(0, end));
    is_last = end == std::string_view::npos;
    if (!is_last) line = trim(line.substr(end + 1));
    if (field.starts_with('+') && !field.starts_with("+-")) field.remove_prefix(1);
    double value = 0;
    const char* first = std::to_address(field.begin());
    const char* last = first + field.size();
    if (field.empty() || fast_float::from_chars(first, last, value).ptr != last ||
        !std::isfinite(value)) {
      throw InputError(place, in_quotes(first_characters(field, 40)) + " is not a finite number",
                       "write only numbers such as 0.5 or 1e-3, in UTF-8, with commas or spaces "
                       "between them. Start a header with # and a space");
    }
    numbers.push_back(value);
  }
}

}  // namespace

std::filesystem::path path_named(const Node& file, const std::filesystem::path& directory) {
  std::string name = with_home(file.as_text());
  std::error_code ignored;
  if (!std::filesystem::exists(directory / name, ignored)) std::ranges::replace(name, '\\', '/');
  if (name.empty() || !std::filesystem::exists(directory / name, ignored)) {
    file.refuse("there is no file " + printable((directory / name).string()),
                "give its path from the study file's folder, or an absolute path");
  }
  return directory / name;
}

formula::Array array_in_list(const Node& list) {
  list.expect(Node::Kind::list, "a list of numbers or of rows, as in { value = [[1, 0], [0, 2]] }");
  if (list.items.empty() ||
      (list.items.front().kind == Node::Kind::list && list.items.front().items.empty()))
    list.refuse("the array is empty", "give it at least one number");
  formula::Array array{{static_cast<int>(list.items.size())}};
  const bool has_rows = list.items.front().kind == Node::Kind::list;
  const std::size_t columns = listed(&list.items.front()).size();
  if (has_rows) array.shape.push_back(static_cast<int>(columns));
  for (const Node& row : list.items) {
    if ((row.kind == Node::Kind::list) != has_rows || listed(&row).size() != columns)
      row.refuse("this item is not shaped as the first is", "give every row the same length");
    for (const Node& number : listed(&row))
      array.numbers.push_back(number.as_number(-1e300, 1e300));
  }
  if (array.numbers.size() > limits::formula_array)
    list.refuse(over_array_limit, "use a smaller one");
  return array;
}

formula::Array array_in_text(std::string_view text, const std::string& origin) {
  if (text.starts_with("\uFEFF")) text.remove_prefix(3);
  formula::Array array;
  std::size_t rows = 0;
  std::size_t columns = 0;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view whole_line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(whole_line.size());
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
    const std::string_view line = trim(without_comment(whole_line));
    if (line.empty()) continue;
    const std::string place = fmt::format("{}:{}", origin, number);
    add_numbers_of(line, place, array.numbers);
    if (++rows == 1) columns = array.numbers.size();
    if (array.numbers.size() != rows * columns) {
      throw InputError(
          place,
          fmt::format("this row has {}, and the first has {}",
                      count_of(array.numbers.size() - (rows - 1) * columns, "number"), columns),
          "give every row the same length");
    }
    if (array.numbers.size() > limits::formula_array)
      throw InputError(place, over_array_limit, "use a smaller one");
  }
  if (rows == 0)
    throw InputError(origin, "the file has no numbers", "write a row of them on each line");
  array.shape = {static_cast<int>(rows), static_cast<int>(columns)};
  if (rows == 1 || columns == 1) array.shape = {static_cast<int>(array.numbers.size())};
  return array;
}

}  // namespace cabsim
