#include "host/formula/syntax/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cabsim/error.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {

std::string_view Source::line_at(std::size_t offset) const {
  const std::size_t start = std::string_view(text).substr(0, offset).rfind('\n') + 1;
  return std::string_view(text).substr(start, text.find('\n', start) - start);
}

void Source::refuse(std::size_t offset, const std::string& cause, const std::string& fix) const {
  constexpr std::size_t context = 70;
  const std::string_view line = line_at(offset);
  const std::size_t column = offset - static_cast<std::size_t>(line.data() - text.data());
  const auto shown = [](std::string_view part) {
    std::string spaced(part);
    std::ranges::replace(spaced, '\t', ' ');
    return printable(spaced);
  };
  const std::string before = shown(last_characters(line.substr(0, column), context));
  const std::string after = shown(first_characters(line.substr(column), context));
  throw InputError(
      place(offset),
      fmt::format("{}\n    {}{}\n    {:>{}}", cause, before, after, "^", display_width(before) + 1),
      fix);
}

void Site::refuse(const std::string& cause, const std::string& fix) const {
  if (source == nullptr) throw InputError("formula", cause, fix);
  source->refuse(offset, cause, fix);
}

}  // namespace cabsim::formula
