#include "host/learners/delta_schedule.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cabsim {

DeltaSchedule read_delta_schedule(const Node* given, double theorem, double limit) {
  constexpr double least = 1e-9;
  const double capped_theorem = std::min(theorem, limit);
  if (given == nullptr) return {.text = "theorem", .factor = capped_theorem};
  if (given->kind == Node::Kind::text)
    return {.text = given->as_choice({"theorem"}), .factor = capped_theorem};
  if (given->kind == Node::Kind::number) {
    if (given->number > limit * (1 + 1e-12)) {
      given->refuse(
          fmt::format("{} is above 1/c = {:.6g}, the radius of the largest ball inside the "
                      "domain's shape",
                      given->spelling(), limit),
          "use a smaller number, or \"theorem\"");
    }
    return {.text = given->spelling(), .factor = given->as_number(least, 2)};
  }

  const std::string example = "{ kind = \"power\", factor = 1, exponent = 0.25 }";
  given->expect(Node::Kind::table, "\"theorem\", a number, or a table such as " + example);
  given->expect_keys({"kind", "factor", "exponent"});
  const Node* kind_node = given->find("kind");
  if (kind_node == nullptr) given->refuse("the schedule has no kind", "write it as " + example);
  const std::string kind = kind_node->as_choice({"theorem", "power", "decay"});
  const Node* factor_node = given->find("factor");
  const double factor = factor_node != nullptr ? factor_node->as_number(least, 1e9) : 1;
  const Node* exponent_node = given->find("exponent");
  if (kind == "theorem") {
    if (exponent_node != nullptr) {
      exponent_node->refuse("the theorem fixes the exponent", "remove it, or use kind = \"power\"");
    }
    return {.text = fmt::format("{}*theorem", factor), .factor = factor * capped_theorem};
  }
  if (exponent_node == nullptr)
    given->refuse("the schedule has no exponent", "add one, such as exponent = 0.25");
  const double exponent = exponent_node->as_number(0, 1);
  const bool decays = kind == "decay";
  return {fmt::format("{}*{}^-{}", factor, decays ? 't' : 'T', exponent), decays, factor, exponent};
}

}  // namespace cabsim
