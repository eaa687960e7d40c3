// A compiled formula, as the host holds it.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "kernels/formula/layout.hpp"
#include "kernels/formula/step.hpp"

namespace cabsim::formula {

/// Two registers are the same, or have no number in common.
struct Register {
  Area area = work_area;
  int offset = 0;
  int size = 0;          ///< 0: no register
  bool is_wide = false;  ///< float64 in any study. It takes twice the room, at an even offset.

  auto operator<=>(const Register&) const = default;
};

struct Instruction {
  Op op;
  Sizes sizes;
  Register out;
  std::vector<Register> in;
  Register extra;        ///< scratch, or a second result
  bool is_lent = false;  ///< the CPU may point the readers of `out` at what all cells share

  /// Its operands and its result are wide.
  [[nodiscard]] bool is_wide() const { return out.is_wide && in.front().is_wide; }
  /// As in `Step`.
  [[nodiscard]] unsigned arrays() const {
    unsigned bits = 0;
    for (std::size_t k = 0; k < in.size(); ++k) bits |= in[k].size > 1 ? 1U << k : 0;
    return bits;
  }

  auto operator<=>(const Instruction&) const = default;
};

/// It holds no parameter's value, so the cells of a sweep share it.
struct Code {
  math::Extent state;  ///< the kept area
  std::array<std::size_t, area_count> sizes{};
  std::array<std::vector<Instruction>, section_count> sections;
  bool probes = false;  ///< a loss that also says where a NaN began

  [[nodiscard]] bool follows_time() const { return sizes[timed_area] > 0; }
};

/// Code with one cell's constants.
struct Bound {
  std::shared_ptr<const Code> code;
  /// Large ones are worked out anew at each call, so that a sweep does not hold them for each cell.
  std::function<std::vector<double>()> constants;
  std::string digest;  ///< of the constants
};

}  // namespace cabsim::formula
