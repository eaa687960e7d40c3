#include "host/learners/step_rule.hpp"

#include <fmt/format.h>

#include "host/study/keys.hpp"

namespace cabsim {

StepRule read_step_rule(const Node* given) {
  if (given == nullptr) return {};
  if (given->kind == Node::Kind::text) return {given->as_choice(keys::step.choices)};
  if (given->kind == Node::Kind::number) {
    const double eta = given->as_number(keys::step);
    return {fmt::format("{}", eta), 0, eta};
  }
  const std::string example = "{ kind = \"theorem\", factor = 10 }";
  given->expect(Node::Kind::table, R"("theorem", "adaptive", a number, or )" + example);
  given->expect_keys({"kind", "factor"});
  const Node* kind = given->find("kind");
  if (kind == nullptr) given->refuse("the step has no kind", "write it as " + example);
  const Node* written = given->find("factor");
  const double factor = written != nullptr ? written->as_number(1e-9, 1e9) : 1;
  return {fmt::format("{}*{}", factor, kind->as_choice({"theorem"})), factor};
}

}  // namespace cabsim
