#include "host/formula/language/ranges.hpp"

#include <algorithm>
#include <cmath>

namespace cabsim::formula {

std::optional<Range> range_of(Value x, int depth) {
  constexpr int deepest = 8;
  const auto is_whole = [](double y) { return y == std::floor(y) && std::isfinite(y); };
  if (x.literal())
    return is_whole(*x.literal()) ? Range{*x.literal(), *x.literal()} : std::optional<Range>{};
  if (x.is<op::Turn>()) return Range{0, x->sizes.first - 1.0};
  if (x.is<op::Time>()) return Range{1, 1e18};
  if (x->table && std::ranges::all_of(*x->table, is_whole))
    return Range{std::ranges::min(*x->table), std::ranges::max(*x->table)};
  if (depth == deepest || !x.is<op::Add, op::Subtract, op::Negate, op::Multiply, op::Modulo>())
    return std::nullopt;
  const auto a = range_of(x[0], depth + 1);
  if (a && x.is<op::Negate>()) return Range{-a->high, -a->low};
  const auto b = a ? range_of(x[1], depth + 1) : a;
  if (!b) return std::nullopt;
  if (x.is<op::Add>()) return Range{a->low + b->low, a->high + b->high};
  if (x.is<op::Subtract>()) return Range{a->low - b->high, a->high - b->low};
  if (x.is<op::Modulo>()) return b->low > 0 ? Range{0, b->high - 1} : std::optional<Range>{};
  const auto corners = {a->low * b->low, a->low * b->high, a->high * b->low, a->high * b->high};
  return Range{std::min(corners), std::max(corners)};
}

}  // namespace cabsim::formula
