#include "host/formula/syntax/expression_parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/support/limits.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {
namespace {

const std::set<std::string_view> keywords{"if",    "elif",  "else", "for",    "in",
                                          "and",   "or",    "not",  "pass",   "True",
                                          "False", "break", "def",  "return", "continue"};

/// Python's words that formulas leave out.
const std::map<std::string_view, const char*> missing_words{
    {"while", "use `for _ in range(N):` with a fixed N, and `break`"},
    {"lambda", "choose another name, such as lam, or define a function with `def`"},
    {"import", "remove the line: the functions are built in"},
    {"from", "remove the line: the functions are built in"}};

}  // namespace

const Token& ExpressionParser::peek(std::size_t ahead) const {
  return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
}

bool ExpressionParser::sees(Symbols any) const { return std::ranges::count(any, peek().text) > 0; }

bool ExpressionParser::sees_name() const {
  return peek().kind == Token::Kind::name && !keywords.contains(peek().text) &&
         !missing_words.contains(peek().text);
}

bool ExpressionParser::accept(std::string_view symbol) {
  if (peek().text != symbol) return false;
  ++next_;
  return true;
}

void ExpressionParser::expect(std::string_view symbol, const std::string& fix) {
  if (!accept(symbol)) refuse_token(in_quotes(symbol), fix);
}

void ExpressionParser::refuse_token(const std::string& wanted, const std::string& fix) const {
  static const std::map<std::string_view, const char*> usual_slips{
      {"=", "compare with ==, and assign at the start of a line"},
      {"|", "write abs(x) or norm(x) for a size"},
      {"//", "start a comment with #"},
      {"is", "compare with ==, and mark a missing value by a number such as inf"},
      {"in", "compare with ==, and join the cases with `or`"},
      {"for", "write the loop as a statement, which fills an array"}};
  if (const auto word = missing_words.find(peek().text); word != missing_words.end())
    here().refuse("formulas have no " + in_quotes(word->first), word->second);
  const auto slip = usual_slips.find(peek().text);
  here().refuse(fmt::format("{} is needed {}", wanted,
                            peek().text.empty() ? "before the line ends"
                                                : "here, and not " + in_quotes(peek().text)),
                slip != usual_slips.end() ? slip->second : fix);
}

void ExpressionParser::expect_comma_or(std::string_view closer) {
  if (!sees({closer})) expect(",", "put commas between values, and write a product with *");
}

void ExpressionParser::refuse_if_deep(std::size_t depth) const {
  if (depth <= limits::formula_depth) return;
  here().refuse(fmt::format("this is nested over {} deep", limits::formula_depth),
                "give some part of it a name, on a line of its own");
}

Expression ExpressionParser::measured(Expression whole) const {
  for (const Expression& part : whole.operands)
    whole.height = std::max(whole.height, part.height + 1);
  refuse_if_deep(whole.height);
  return whole;
}

Expression ExpressionParser::joined(Kind kind, Symbols operators,
                                    Expression (ExpressionParser::*operand)()) {
  Expression first = (this->*operand)();
  if (!sees(operators)) return first;
  Expression whole{kind};
  whole.operands.push_back(std::move(first));
  while (sees(operators)) {
    whole.site = here();
    whole.operators.push_back({take(), whole.site});
    whole.operands.push_back((this->*operand)());
  }
  return measured(std::move(whole));
}

Expression ExpressionParser::prefixed(Expression (ExpressionParser::*operand)()) {
  const Nested nested(*this);
  Expression whole{Kind::prefix, here(), take()};
  whole.operands.push_back((this->*operand)());
  return measured(std::move(whole));
}

Expression ExpressionParser::expressions() {
  Expression whole{Kind::tuple, here()};
  whole.operands.push_back(expression());
  if (!sees({","})) return std::move(whole.operands.front());
  while (accept(",") && !sees_end_of_line() && !sees({")", "="}))
    whole.operands.push_back(expression());
  return measured(std::move(whole));
}

Expression ExpressionParser::expression() {
  const Nested nested(*this);
  Expression value = disjunction();
  Expression whole{Kind::conditional, here()};
  if (!accept("if")) return value;
  whole.operands.push_back(disjunction());
  expect("else", "write `a if condition else b`");
  whole.operands.push_back(std::move(value));
  whole.operands.push_back(expression());
  return measured(std::move(whole));
}

Expression ExpressionParser::disjunction() {
  return joined(Kind::logic, {"or"}, &ExpressionParser::conjunction);
}

Expression ExpressionParser::conjunction() {
  return joined(Kind::logic, {"and"}, &ExpressionParser::negation);
}

Expression ExpressionParser::negation() {
  if (sees({"not"})) return prefixed(&ExpressionParser::negation);
  return joined(Kind::comparison, {"<", "<=", ">", ">=", "==", "!="}, &ExpressionParser::either);
}

Expression ExpressionParser::either() {
  return joined(Kind::chain, {"|"}, &ExpressionParser::both);
}

Expression ExpressionParser::both() { return joined(Kind::chain, {"&"}, &ExpressionParser::sum); }

Expression ExpressionParser::sum() {
  return joined(Kind::chain, {"+", "-"}, &ExpressionParser::product);
}

Expression ExpressionParser::product() {
  return joined(Kind::chain, {"*", "/", "//", "%", "@"}, &ExpressionParser::signed_power);
}

Expression ExpressionParser::signed_power() {
  if (sees({"+", "-", "~"})) return prefixed(&ExpressionParser::signed_power);
  Expression base = with_suffixes(atom());
  if (!sees({"**"})) return base;
  const Nested nested(*this);
  Expression whole{Kind::chain, here()};
  whole.operators.push_back({take(), whole.site});
  whole.operands.push_back(std::move(base));
  whole.operands.push_back(signed_power());
  return measured(std::move(whole));
}

Expression ExpressionParser::with_suffixes(Expression base) {
  while (sees({"[", "."})) {
    Expression whole{sees({"["}) ? Kind::subscript : Kind::attribute, here()};
    whole.operands.push_back(std::move(base));
    if (take() == ".") {
      if (!sees({"T", "shape"})) {
        whole.site.refuse("only T and shape may follow a dot",
                          "call a function by its bare name, as in sqrt(x) or len(x)");
      }
      whole.name = take();
    } else {
      do {
        whole.operands.push_back(index_or_slice());
        expect_comma_or("]");
      } while (!accept("]"));
    }
    base = measured(std::move(whole));
  }
  return base;
}

Expression ExpressionParser::index_or_slice() {
  Expression whole{Kind::slice, here()};
  whole.operands.push_back(sees({":"}) ? Expression{} : expression());
  if (!sees({":"})) return std::move(whole.operands.front());
  while (whole.operands.size() < 3)
    whole.operands.push_back(accept(":") && !sees({":", ",", "]"}) ? expression() : Expression{});
  return measured(std::move(whole));
}

std::vector<Expression> ExpressionParser::arguments() {
  std::vector<Expression> all;
  while (!accept(")")) {
    std::string keyword;
    if (sees_name() && peek(1).text == "=") {
      keyword = take();
      take();
    } else if (!all.empty() && !all.back().keyword.empty()) {
      here().refuse("an argument without a name follows one with a name", "put it first");
    }
    all.push_back(expression());
    all.back().keyword = keyword;
    expect_comma_or(")");
  }
  return all;
}

Expression ExpressionParser::atom() {
  Expression whole{Kind::list, here()};
  if (peek().kind == Token::Kind::number)
    return {Kind::number, whole.site, "", tokens_[next_++].number};
  if (sees({"True", "False"})) return {Kind::name, whole.site, take()};
  if (accept("[")) {
    while (!accept("]")) {
      whole.operands.push_back(expression());
      expect_comma_or("]");
    }
    return measured(std::move(whole));
  }
  if (accept("(")) {
    Expression inside = expressions();
    expect(")", "write a product with *");
    return inside;
  }
  if (!sees_name()) refuse_token("a value", "write a number, a name or a call");
  std::string name = take();
  if (accept("(")) return measured({Kind::call, whole.site, std::move(name), 0, arguments()});
  script.names_read.insert(name);
  return {Kind::name, whole.site, std::move(name)};
}

}  // namespace cabsim::formula
