#pragma once

#include "host/formula/graph/graph.hpp"
#include "kernels/formula/code.hpp"

namespace cabsim::formula {

/// The registers that all of a formula's sections have in common.
class Registers {
 public:
  explicit Registers(int dimension) : dimension_(dimension) {}

  std::array<std::size_t, area_count> sizes{};
  /// What the registers of these areas hold, in order. t is left out.
  std::vector<Value> constants;
  std::vector<Value> timed;

  /// Of a value that comes from outside a section.
  Register fixed_for(Value node);
  /// One that nothing else will use.
  Register add(Area area, int size, Value user);
  Register take_work(int size, Value user);
  void release(const Register& work) { idle_[{work.size, work.is_wide}].push_back(work); }

  [[nodiscard]] int dimension() const { return dimension_; }

 private:
  int dimension_;
  std::size_t beside_vectors_ = 0;
  std::map<Value, Register> fixed_;
  std::map<std::pair<int, bool>, std::vector<Register>> idle_;
};

}  // namespace cabsim::formula
