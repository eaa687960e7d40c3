#include "host/data/dressed_numbers.hpp"

#include <algorithm>
#include <array>

#include "host/data/fields.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

/// Removes the digits that `text` starts with, and counts them.
std::size_t take_digits(std::string_view& text) {
  const std::size_t count = std::min(text.find_first_not_of("0123456789"), text.size());
  text.remove_prefix(count);
  return count;
}

/// Groups of three digits, or of two before the last, as in India. Decimals may follow.
bool is_grouped_by(std::string_view field, std::string_view separator) {
  if (field.starts_with('0')) return false;
  std::size_t digits = take_digits(field);
  if (digits < 1 || digits > 3 || !field.starts_with(separator)) return false;
  while (field.starts_with(separator)) {
    field.remove_prefix(separator.size());
    digits = take_digits(field);
    if (digits != 3 && (digits != 2 || separator != ",")) return false;
  }
  if (field.starts_with('.') || field.starts_with(',')) take_digits(field = field.substr(1));
  return digits == 3 && field.empty();
}

}  // namespace

std::string thousands_separator_in(std::string_view field) {
  constexpr std::array<std::pair<std::string_view, const char*>, 9> separators{
      {{" ", "a space"},
       {"\u00A0", "a no-break space"},
       {"\u202F", "a narrow space"},
       {"\u2009", "a thin space"},
       {"'", "an apostrophe"},
       {"’", "an apostrophe"},
       {"_", "an underscore"},
       {",", "a comma"},
       {".", "a point"}}};
  for (const std::string_view sign : {"-", "+", "−"}) {
    if (field.starts_with(sign)) field.remove_prefix(sign.size());
  }
  for (const auto& [separator, name] : separators) {
    if (is_grouped_by(field, separator)) return name;
  }
  return "";
}

std::string unit_in(std::string_view field) {
  const auto is_number = [](std::string_view text) {
    return parse_number(trim(text)) || !thousands_separator_in(trim(text)).empty();
  };
  for (const std::string_view currency : {"$", "€", "£", "¥"}) {
    if (field.starts_with(currency) && is_number(field.substr(currency.size())))
      return std::string(currency);
  }
  const std::size_t end = field.find_last_of("0123456789") + 1;
  return is_number(field.substr(0, end)) ? std::string(trim(field.substr(end))) : "";
}

}  // namespace cabsim
