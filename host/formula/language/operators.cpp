#include <fmt/format.h>

#include "host/formula/language/functions.hpp"
#include "host/formula/language/ranges.hpp"
#include "host/support/text.hpp"

namespace cabsim::formula {
namespace {

/// NumPy works these three out exactly, and not through a logarithm.
Value power_of(Value x, Value exponent) {
  if (exponent.literal() == 2.0) return x * x;
  if (exponent.literal() == 0.5) return make<op::Sqrt>(x);
  if (exponent.literal() == -1.0) return 1 / x;
  return exponent.literal() == 1.0 ? x : make<op::Power>(x, exponent);
}

Value arithmetic(const std::string& symbol, Value a, Value b) {
  if (symbol == "+") return a + b;
  if (symbol == "-") return a - b;
  if (symbol == "*" || symbol == "&") return a * b;
  if (symbol == "/") return a / b;
  if (symbol == "//") return make<op::FloorDivide>(a, b);
  if (symbol == "%") return make<op::Modulo>(a, b);
  if (symbol == "**") return power_of(a, b);
  if (symbol == "|") return make<op::Max>(a, b);
  if (symbol == "==") return make<op::Equal>(a, b);
  if (symbol == "!=") return 1 - make<op::Equal>(a, b);
  if (symbol.starts_with('>')) std::swap(a, b);
  return symbol.ends_with('=') ? make<op::LessEqual>(a, b) : make<op::Less>(a, b);
}

/// `index` and `t` count from 1, and `range` from 0.
void check_equality(Context& context, const Site& site, Value counted, Value other) {
  if (!counted.is<op::Table, op::Time>()) return;
  const auto own = range_of(counted);
  const auto others = range_of(other);
  if (!own || !others || other->size > 1) return;
  const bool is_off_by_one = own->low == others->low + 1 && own->high == others->high + 1;
  if (!is_off_by_one && others->high >= own->low) return;
  context.caution(
      site, "never-holds",
      fmt::format("this comparison can never hold with {:g}, as the other side counts from {:g}. "
                  "`index` and `t` count from 1, and `range` and x[i] from 0",
                  others->low, own->low));
}

Term::Source source_of(Context& context, const std::string& symbol, const Site& site, const Term& a,
                       const Term& b) {
  using enum Term::Source;
  const bool adds = symbol == "+" || symbol == "-";
  const auto has = [&](Term::Source source) { return a.source == source || b.source == source; };
  if (adds && has(loss) && has(draw)) {
    context.caution(site, "noise-on-loss",
                    "this adds a draw for each coordinate to a loss, which makes it an array. For "
                    "one number write gauss(), or set observation_noise");
  }
  if (!adds && symbol != "*" && symbol != "/") return other;
  if (a.shape.empty() && b.shape.empty()) return has(loss) ? loss : other;
  const Term& number = a.shape.empty() ? a : b;
  return !adds && has(draw) && number.shape.empty() && number.source == other ? draw : other;
}

}  // namespace

Term apply_operator(Context& context, const std::string& symbol, const Site& site,
                    const Argument& a, const Argument& b) {
  if (symbol == "@") return matrix_product(a, b, site);
  const bool are_conditions = a.is_condition && b.is_condition;
  const bool is_logic = symbol == "&" || symbol == "|";
  if (is_logic && !are_conditions) {
    site.refuse(in_quotes(symbol) + " joins two conditions",
                "put each comparison in brackets, as in (x > 0) " + symbol + " (x < 1)");
  }
  if (symbol == "+" && are_conditions) {
    site.refuse("the sum of two conditions is a count in Python, and their `or` in NumPy",
                "write where(condition, 1, 0) to count, or `or`");
  }
  Term result = by_coordinate({a, b}, in_quotes(symbol), site, [&](const std::vector<Value>& x) {
    return arithmetic(symbol, x[0], x[1]);
  });
  if (symbol == "==" || symbol == "!=") {
    check_equality(context, site, a.value, b.value);
    check_equality(context, site, b.value, a.value);
  }
  result.is_condition = is_logic || symbol.find_first_of("<>=") != std::string::npos;
  result.source = source_of(context, symbol, site, a, b);
  return result;
}

Term apply_prefix(const std::string& symbol, const Argument& x) {
  if (symbol == "~" && !x.is_condition)
    x.site.refuse("\"~\" reverses a condition, and this is " + x.type(),
                  "compare it, as in x == 0");
  if (symbol == "not" || symbol == "~")
    return {1 - x.truth(in_quotes(symbol)).value, x.shape, true};
  const Value value = x.array(in_quotes(symbol)).value;
  return {.value = symbol == "-" ? -value : value, .shape = x.shape, .source = x.source};
}

Term choose(const Argument& condition, const Argument& then, const Argument& otherwise,
            const std::string& user, const Site& site) {
  Term result =
      by_coordinate({{condition.truth(user), condition.site}, then, otherwise}, user, site,
                    [](const std::vector<Value>& x) { return where(x[0], x[1], x[2]); });
  result.is_condition = then.is_condition && otherwise.is_condition;
  return result;
}

}  // namespace cabsim::formula
