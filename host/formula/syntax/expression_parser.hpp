// Recursive descent, with Python's precedence.
#pragma once

#include "host/formula/syntax/lexer.hpp"
#include "host/formula/syntax/syntax.hpp"

namespace cabsim::formula {

class ExpressionParser {
 protected:
  using Symbols = std::initializer_list<std::string_view>;

  /// Counts how deep the parser has recursed.
  struct Nested {
    explicit Nested(ExpressionParser& owner) : parser(owner) {
      parser.refuse_if_deep(++parser.depth_);
    }
    ~Nested() { --parser.depth_; }
    ExpressionParser& parser;
  };

  explicit ExpressionParser(Script& whole) : script(whole), tokens_(read_tokens(whole.source)) {}

  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
  [[nodiscard]] Site here() const { return {&script.source, peek().offset}; }
  [[nodiscard]] bool sees(Symbols any) const;
  [[nodiscard]] bool sees_name() const;
  [[nodiscard]] bool sees_end_of_line() const { return peek().kind == Token::Kind::end_of_line; }
  std::string take() { return std::string(tokens_[next_++].text); }
  bool accept(std::string_view symbol);
  void expect(std::string_view symbol, const std::string& fix);
  [[noreturn]] void refuse_token(const std::string& wanted, const std::string& fix) const;

  Expression expression();
  /// One expression, or a tuple of several without brackets.
  Expression expressions();
  /// Up to and with the closing bracket.
  std::vector<Expression> arguments();

  Script& script;

 private:
  using Kind = Expression::Kind;

  void refuse_if_deep(std::size_t depth) const;
  [[nodiscard]] Expression measured(Expression whole) const;
  Expression joined(Kind kind, Symbols operators, Expression (ExpressionParser::*operand)());
  Expression prefixed(Expression (ExpressionParser::*operand)());
  Expression disjunction();
  Expression conjunction();
  Expression negation();
  Expression either();
  Expression both();
  Expression sum();
  Expression product();
  Expression signed_power();
  Expression with_suffixes(Expression base);
  Expression index_or_slice();
  Expression atom();
  void expect_comma_or(std::string_view closer);

  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace cabsim::formula
