#include "host/formula/graph/calculation.hpp"

#include <algorithm>
#include <bit>

#include "host/formula/graph/lowering.hpp"
#include "host/formula/graph/schedule.hpp"
#include "kernels/contract.hpp"
#include "kernels/formula/host_frame.hpp"

namespace cabsim::formula {

Calculation::Calculation(const std::vector<Value>& values) {
  Form form{.dimension = 1};
  for (const Value value : values) {
    CABSIM_EXPECT(value->level <= Level::constant);
    form.dimension = std::max(form.dimension, value->size);
    form.stores.push_back({value_section, form.add_slots(value->size), value});
  }
  Lowered lowered = lower(form, Level::constant);
  formula_.code = std::make_shared<const Code>(std::move(lowered.code));
  std::vector<double> numbers;
  for (const Value leaf : lowered.constants) {
    const auto size = static_cast<std::size_t>(leaf->size);
    if (leaf.is<op::Given>())
      inputs_.push_back({static_cast<std::size_t>(leaf->sizes.first), numbers.size(), size});
    if (leaf->table) {
      numbers.insert(numbers.end(), leaf->table->begin(), leaf->table->end());
    } else {
      numbers.insert(numbers.end(), size, leaf->number);
    }
  }
  formula_.constants = [leaves = std::move(numbers)] { return leaves; };
}

std::vector<double> Calculation::operator()(std::span<const double> inputs) const {
  if (!formula_.code) return {};
  HostFrame frame(formula_, 0);
  for (const Input& one : inputs_)
    std::ranges::copy(inputs.subspan(one.from, one.size), &frame.area(constant_area)[one.to]);
  frame.run(value_section, {});
  return {frame.area(kept_area).begin(), frame.area(kept_area).end()};
}

double Assumptions::Pin::for_cell(std::span<const double> inputs) const {
  const std::vector<double> numbers = calculation(inputs);
  return summary != nullptr ? summary(numbers) : numbers.at(0);
}

double Assumptions::pin(Value constant, Summary summary) {
  Pin one{Calculation({constant}), summary};
  one.found = one.for_cell(inputs_);
  const auto nodes = needed_for({constant});
  if (std::ranges::any_of(nodes, &Value::is<op::Given>)) pins_.push_back(one);
  return one.found;
}

bool Assumptions::hold_for(std::span<const double> inputs) const {
  return std::ranges::all_of(pins_, [&](const Pin& one) {
    return std::bit_cast<std::uint64_t>(one.for_cell(inputs)) ==
           std::bit_cast<std::uint64_t>(one.found);
  });
}

}  // namespace cabsim::formula
