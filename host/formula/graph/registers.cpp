#include "host/formula/graph/registers.hpp"

#include <fmt/format.h>

#include "host/support/limits.hpp"
#include "kernels/contract.hpp"

namespace cabsim::formula {

Register Registers::fixed_for(Value node) {
  if (node.is<op::Kept>()) return {kept_area, node->sizes.first, node->size};
  const bool is_timed = node->level == Level::timed;
  if (is_timed && sizes[timed_area] == 0) fixed_[node.graph().time()] = add(timed_area, 1, node);
  if (const auto found = fixed_.find(node); found != fixed_.end()) return found->second;
  CABSIM_EXPECT(node->level < Level::instance);
  (is_timed ? timed : constants).push_back(node);
  return fixed_[node] = add(is_timed ? timed_area : constant_area, node->size, node);
}

Register Registers::add(Area area, int size, Value user) {
  std::size_t& used = sizes.at(area);
  if (user->is_wide) used += used % 2;
  const Register added{area, static_cast<int>(used), size, user->is_wide};
  const std::size_t room = static_cast<std::size_t>(size) * (user->is_wide ? 2 : 1);
  used += room;
  if (size != dimension_) beside_vectors_ += room;
  if (beside_vectors_ > limits::formula_numbers ||
      sizes[constant_area] > limits::formula_constants || used > INT32_MAX / 2) {
    user->site.refuse(fmt::format("the arrays that are held at once have over {} numbers",
                                  limits::formula_numbers),
                      "use fewer of them, or smaller ones");
  }
  return added;
}

Register Registers::take_work(int size, Value user) {
  std::vector<Register>& idle = idle_[{size, user->is_wide}];
  if (idle.empty()) return add(work_area, size, user);
  const Register taken = idle.back();
  idle.pop_back();
  return taken;
}

}  // namespace cabsim::formula
