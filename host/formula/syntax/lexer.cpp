#include "host/formula/syntax/lexer.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {
namespace {

using namespace std::string_view_literals;

/// Longest first.
constexpr std::array known_symbols{
    "**="sv, "//="sv, "**"sv, "//"sv, "+="sv, "-="sv, "*="sv, "/="sv, "%="sv, "@="sv, "<="sv,
    ">="sv,  "=="sv,  "!="sv, "+"sv,  "-"sv,  "*"sv,  "/"sv,  "%"sv,  "@"sv,  "&"sv,  "|"sv,
    "~"sv,   "<"sv,   ">"sv,  "="sv,  "("sv,  ")"sv,  "["sv,  "]"sv,  ","sv,  ":"sv,  "."sv};

/// What people write who come from paper or C.
constexpr std::array<std::pair<std::string_view, std::string_view>, 14> foreign_symbols{{
    {"&&", "write `and`"},
    {"||", "write `or` between conditions, and norm(x) for a size"},
    {"^", "write a power as **"},
    {"²", "write **2"},
    {"‖", "write norm(x)"},
    {"√", "write sqrt(x)"},
    {";", "put each statement on a line of its own"},
    {"{", "use round brackets, and mark a block by indenting it"},
    {"?", "write where(condition, a, b)"},
    {"−", "write the ASCII minus, -"},
    {"·", "write *"},
    {"×", "write *"},
    {"≤", "write <="},
    {"≥", "write >="},
}};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word_character(char c) { return is_digit(c) || is_identifier({&c, 1}); }

class Lexer {
 public:
  explicit Lexer(const Source& source) : source_(source), text_(source.text) {}

  std::vector<Token> read() {
    if (text_.size() > limits::formula_bytes) {
      source_.refuse(0,
                     fmt::format("the text is over the limit of {} bytes", limits::formula_bytes),
                     "use a loop, or `index`, for what repeats");
    }
    while (at_ < text_.size()) read_next();
    if (!open_brackets_.empty())
      source_.refuse(open_brackets_.back(), "this bracket is never closed", "close it");
    end_line();
    tokens_.push_back({Token::Kind::end_of_text, {}, tokens_.empty() ? 0 : tokens_.back().offset});
    return std::move(tokens_);
  }

 private:
  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }
  [[nodiscard]] bool starts_line() const {
    return tokens_.empty() || tokens_.back().kind == Token::Kind::end_of_line;
  }

  void end_line() {
    if (starts_line()) return;
    tokens_.push_back(
        {Token::Kind::end_of_line, {}, tokens_.back().offset + tokens_.back().text.size()});
  }

  void read_next() {
    const char c = text_[at_];
    if (c == '#') {
      at_ = std::min(text_.find('\n', at_), text_.size());
    } else if (c == '\n') {
      if (open_brackets_.empty()) end_line();
      ++at_;
    } else if (rest().starts_with("\\\n")) {
      at_ += 2;
    } else if (c == ' ' || c == '\t' || c == '\r') {
      ++at_;
    } else if (is_digit(c) || (c == '.' && rest().size() > 1 && is_digit(rest()[1]))) {
      read_number();
    } else if (is_word_character(c)) {
      add(Token::Kind::name, word_length(0));
      if (!is_identifier(tokens_.back().text))
        source_.refuse(tokens_.back().offset, "the name is too long", "use at most 64 letters");
    } else {
      read_symbol();
    }
  }

  [[nodiscard]] std::size_t word_length(std::size_t length) const {
    while (length < rest().size() && is_word_character(rest()[length])) ++length;
    return length;
  }

  void add(Token::Kind kind, std::size_t length) {
    if (starts_line()) {
      indent_ = 0;
      for (std::size_t i = text_.substr(0, at_).rfind('\n') + 1; i < at_; ++i)
        indent_ = text_[i] == '\t' ? (indent_ / 8 + 1) * 8 : indent_ + 1;
    }
    tokens_.push_back({kind, rest().substr(0, length), at_, indent_});
    at_ += length;
  }

  void read_number() {
    std::size_t length = word_length(0);
    if (rest().substr(length).starts_with('.')) length = word_length(length + 1);
    const bool has_signed_exponent = length < rest().size() &&
                                     (rest()[length - 1] == 'e' || rest()[length - 1] == 'E') &&
                                     (rest()[length] == '-' || rest()[length] == '+');
    if (has_signed_exponent) length = word_length(length + 1);
    std::string digits(rest().substr(0, length));
    std::erase(digits, '_');
    double value = 0;
    const char* last = digits.data() + digits.size();
    if (fast_float::from_chars(digits.data(), last, value).ptr != last) {
      source_.refuse(at_, in_quotes(rest().substr(0, length)) + " is not a number",
                     "write numbers as 0.5 or 1e-3, and a product with *, as in 2 * x");
    }
    if (!std::isfinite(value))
      source_.refuse(at_, "the number is too large", "use one below 1e308");
    add(Token::Kind::number, length);
    tokens_.back().number = value;
  }

  void read_symbol() {
    for (const auto& [symbol, fix] : foreign_symbols) {
      if (rest().starts_with(symbol))
        source_.refuse(at_, "formulas have no " + in_quotes(symbol), std::string(fix));
    }
    const auto symbol = std::ranges::find_if(
        known_symbols, [&](std::string_view one) { return rest().starts_with(one); });
    if (symbol == known_symbols.end()) {
      source_.refuse(at_, "formulas have no " + in_quotes(first_characters(rest(), 1)),
                     text_[at_] == '!'
                         ? "write `not`"
                         : "write in ASCII, with ordinary spaces and names such as delta");
    }
    if (*symbol == "(" || *symbol == "[") open_brackets_.push_back(at_);
    if (*symbol == ")" || *symbol == "]") {
      if (open_brackets_.empty() || text_[open_brackets_.back()] != (*symbol == ")" ? '(' : '['))
        source_.refuse(at_, "this bracket closes nothing", "remove it, or open it");
      open_brackets_.pop_back();
    }
    add(Token::Kind::symbol, symbol->size());
  }

  const Source& source_;
  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t indent_ = 0;
  std::vector<std::size_t> open_brackets_;
  std::vector<Token> tokens_;
};

}  // namespace

std::vector<Token> read_tokens(const Source& source) { return Lexer(source).read(); }

}  // namespace cabsim::formula
