#include "host/study/line_origins.hpp"

#include <algorithm>

#include "host/support/text.hpp"

namespace cabsim {

MarkedText take_off_marks(std::string_view text) {
  constexpr std::string_view mark = "  # cabsim-source: ";
  MarkedText marked;
  while (true) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::size_t end = std::min(line.find(mark), line.size());
    marked.text += line.substr(0, end);
    marked.origins.push_back(printable(line.substr(std::min(end + mark.size(), line.size()))));
    if (line.size() == text.size()) return marked;
    marked.text += '\n';
    text.remove_prefix(line.size() + 1);
  }
}

}  // namespace cabsim
