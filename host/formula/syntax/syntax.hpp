// A formula as it was written. docs/language.md has the language.
#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <vector>

#include "host/formula/syntax/source.hpp"

namespace cabsim::formula {

struct Operator {
  std::string symbol;
  Site site;
};

struct Expression {
  enum class Kind : std::uint8_t {
    absent,  ///< as the bounds of x[:] are
    number,
    name,
    call,
    list,
    tuple,
    prefix,       ///< -a, not a
    chain,        ///< a + b - c, from left to right
    comparison,   ///< a < b <= c
    logic,        ///< a and b and c
    conditional,  ///< the operands are the condition, and then the two sides
    subscript,    ///< the array, and then an index or a slice for each axis
    slice,        ///< start, stop and step
    attribute
  };

  Kind kind = Kind::absent;
  Site site;
  std::string name;  ///< or a prefix's symbol
  double number = 0;
  std::vector<Expression> operands;
  std::vector<Operator> operators;  ///< between the operands
  std::string keyword;              ///< of a named argument, or of a function's parameter
  std::size_t height = 1;
};

/// Also a bit of `Statement::jumps`.
enum Jump : std::uint8_t { no_jump = 0, continue_jump = 1, break_jump = 2, return_jump = 4 };

struct Statement {
  enum class Kind : std::uint8_t { assignment, expression, branch, loop, definition, jump };

  Kind kind;
  Site site;
  std::string name;                 ///< of a function, or of a loop's counter
  std::vector<Expression> targets;  ///< what is assigned, or a function's parameters' defaults
  Operator operation;               ///< "+" for +=, and empty for =
  Expression value;                 ///< or the condition, or the call of `range`
  std::vector<Statement> body;
  std::vector<Statement> otherwise;
  std::set<std::string> assigned;  ///< anywhere within a loop or a function
  unsigned jumps = no_jump;        ///< that may leave this statement
};

unsigned jumps_of(const std::vector<Statement>& block);

struct Script {
  Source source;
  std::vector<Statement> statements;
  std::set<std::string> names_read;
  // Outside its functions.
  std::set<std::string> names_added_to;  ///< by += or -=
  std::set<std::string> names_replaced;  ///< by any other assignment
};

/// Throws InputError.
std::shared_ptr<const Script> parse(Source source);

}  // namespace cabsim::formula
