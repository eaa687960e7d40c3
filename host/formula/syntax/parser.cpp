// Statements and blocks.
#include <algorithm>
#include <utility>

#include "host/formula/syntax/expression_parser.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {
namespace {

class Parser : ExpressionParser {
 public:
  explicit Parser(Script& whole) : ExpressionParser(whole) {}

  void parse_script() {
    script.statements = block();
    if (peek().kind != Token::Kind::end_of_text) refuse_indent();
  }

 private:
  [[noreturn]] void refuse_indent() const {
    here().refuse("this line's indentation matches no block",
                  "line it up with the other statements of its block");
  }

  std::string name(const std::string& fix) {
    if (!sees_name()) refuse_token("a name", fix);
    return take();
  }

  void note_assigned(const std::string& name, bool is_added_to) {
    for (Statement* open : open_) open->assigned.insert(name);
    if (!is_in(Statement::Kind::definition))
      (is_added_to ? script.names_added_to : script.names_replaced).insert(name);
  }

  [[nodiscard]] bool is_in(Statement::Kind kind) const {
    return std::ranges::count(open_, kind, &Statement::kind) > 0;
  }

  std::vector<Statement> block() {
    const std::size_t indent = peek().indent;
    std::vector<Statement> statements;
    while (peek().kind != Token::Kind::end_of_text && peek().indent >= indent) {
      if (peek().indent > indent) refuse_indent();
      if (sees({"if"})) {
        statements.push_back(branch());
      } else if (sees({"for"})) {
        statements.push_back(loop());
      } else if (sees({"def"})) {
        Statement function = definition();
        set_defaults_aside(function, statements);
        statements.push_back(std::move(function));
      } else {
        simple_statement(statements);
      }
    }
    return statements;
  }

  /// What follows a colon: an indented block, or one statement on the same line.
  std::vector<Statement> body(Statement& owner) {
    const Nested nested(*this);
    const std::size_t indent = peek().indent;
    expect(":", "end the line with a colon");
    open_.push_back(&owner);
    std::vector<Statement> statements;
    if (sees_end_of_line()) {
      take();
      if (peek().kind == Token::Kind::end_of_text || peek().indent <= indent)
        here().refuse("an indented block must follow the colon",
                      "indent the lines that belong to it");
      statements = block();
    } else {
      simple_statement(statements);
    }
    open_.pop_back();
    return statements;
  }

  Statement branch() {
    const Nested nested(*this);
    const std::size_t indent = peek().indent;
    Statement statement{Statement::Kind::branch, here()};
    take();
    statement.value = expression();
    statement.body = body(statement);
    if (peek().indent == indent && sees({"elif"})) {
      statement.otherwise.push_back(branch());
    } else if (peek().indent == indent && accept("else")) {
      if (sees({"if"})) here().refuse("formulas have no `else if`", "write elif");
      statement.otherwise = body(statement);
    }
    statement.jumps = jumps_of(statement.body) | jumps_of(statement.otherwise);
    return statement;
  }

  Statement loop() {
    const std::string fix = "write `for i in range(N):`";
    take();
    Statement statement{Statement::Kind::loop, here(), name(fix)};
    note_assigned(statement.name, false);
    statement.assigned.insert(statement.name);
    expect("in", fix);
    statement.value = {Expression::Kind::call, here(), "range"};
    for (const char* word : {"range", "("}) expect(word, fix);
    statement.value.operands = arguments();
    statement.body = body(statement);
    statement.jumps = jumps_of(statement.body) & return_jump;
    return statement;
  }

  Statement definition() {
    const std::string fix = "write `def name(a, b=1):`";
    if (!open_.empty()) here().refuse("this function stands inside a block", "move it out");
    take();
    Statement statement{Statement::Kind::definition, here(), name(fix)};
    expect("(", fix);
    while (!accept(")")) {
      const Site site = here();
      const std::string parameter = name(fix);
      if (!statement.assigned.insert(parameter).second)
        site.refuse(in_quotes(parameter) + " is in the list twice", "rename one");
      statement.targets.push_back(accept("=") ? expression() : Expression{});
      statement.targets.back().keyword = parameter;
      if (!sees({")"})) expect(",", fix);
    }
    statement.body = body(statement);
    return statement;
  }

  /// As in Python, a default is worked out once, where the `def` stands. So `def f(k=a)` becomes an
  /// assignment of a to a name that no text can spell, and a function whose default is that name.
  void set_defaults_aside(Statement& function, std::vector<Statement>& statements) {
    for (Expression& given : function.targets) {
      if (given.kind == Expression::Kind::absent || given.kind == Expression::Kind::number)
        continue;
      Expression kept{Expression::Kind::name, given.site,
                      "the default of " + given.keyword + " in " + function.name};
      note_assigned(kept.name, false);
      Statement assignment{Statement::Kind::assignment, given.site, {}, {kept}};
      kept.keyword = std::exchange(given.keyword, {});
      assignment.value = std::exchange(given, kept);
      statements.push_back(std::move(assignment));
    }
  }

  Statement jump() {
    Statement statement{Statement::Kind::jump, here()};
    const std::string word = take();
    const bool returns = word == "return";
    if (returns && !is_in(Statement::Kind::definition))
      statement.site.refuse("`return` stands outside a function",
                            "write a loss's value alone on the last line");
    if (!returns && !is_in(Statement::Kind::loop))
      statement.site.refuse("`" + word + "` stands outside a loop", "remove it, or indent it");
    statement.jumps = returns ? return_jump : word == "break" ? break_jump : continue_jump;
    if (returns && !sees_end_of_line()) statement.value = expressions();
    return statement;
  }

  void note_target(const Expression& target, const std::string& operation) {
    const Expression* base = &target;
    while (base->kind == Expression::Kind::subscript) base = &base->operands.front();
    const bool is_part = base != &target;
    if (target.kind == Expression::Kind::tuple && operation.empty()) {
      for (const Expression& item : target.operands) note_target(item, operation);
    } else if (base->kind != Expression::Kind::name || base->name == "True" ||
               base->name == "False") {
      target.site.refuse("this cannot be assigned to",
                         "compare with ==, and assign to a name or to a part such as x[i]");
    } else if (is_part && is_in(Statement::Kind::definition) &&
               !open_.front()->assigned.contains(base->name)) {
      base->site.refuse(base->name + " belongs to the caller, and a function cannot change it",
                        "pass it in, and return the new value");
    } else {
      note_assigned(base->name, !is_part && (operation == "+" || operation == "-"));
    }
  }

  Statement assignment_or_expression() {
    Statement statement{Statement::Kind::expression, here()};
    const auto is_assigned = [&] { return sees_name() && peek(1).text == "="; };
    // A name that is only assigned is not read.
    const auto next = [&] {
      return is_assigned() ? Expression{Expression::Kind::name, here(), take()} : expressions();
    };
    statement.value = next();
    if (sees({"+=", "-=", "*=", "/=", "//=", "%=", "@=", "**="})) {
      statement.operation = {take(), statement.site};
      statement.operation.symbol.pop_back();
      statement.targets.push_back(std::exchange(statement.value, expressions()));
    } else {
      while (accept("=")) statement.targets.push_back(std::exchange(statement.value, next()));
    }
    for (const Expression& target : statement.targets) {
      statement.kind = Statement::Kind::assignment;
      note_target(target, statement.operation.symbol);
    }
    return statement;
  }

  void simple_statement(std::vector<Statement>& statements) {
    if (sees({"elif", "else"})) here().refuse("no `if` goes with this", "line it up with its `if`");
    if (!accept("pass")) {
      statements.push_back(sees({"return", "break", "continue"}) ? jump()
                                                                 : assignment_or_expression());
    }
    if (!sees_end_of_line()) refuse_token("an operator", "write a product with *, as in 2 * x");
    take();
  }

  std::vector<Statement*> open_;  ///< the statements that this one is within
};

}  // namespace

unsigned jumps_of(const std::vector<Statement>& block) {
  unsigned jumps = no_jump;
  for (const Statement& statement : block) jumps |= statement.jumps;
  return jumps;
}

std::shared_ptr<const Script> parse(Source source) {
  auto script = std::make_shared<Script>(Script{.source = std::move(source)});
  Parser(*script).parse_script();
  return script;
}

}  // namespace cabsim::formula
