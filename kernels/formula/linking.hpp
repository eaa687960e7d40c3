// Instructions with addresses in place of registers, which the CPU's interpreter runs.
#pragma once

#include <deque>

#include "kernels/formula/code.hpp"

// On numbers, these hand their result to the next instruction in the processor's registers. That is
// for speed alone, and a new operation need not be here.
// clang-format off
#define CABSIM_CHAINED_OPS(X)                                                                   \
  X(Copy) X(Negate) X(Add) X(Subtract) X(Multiply) X(Divide) X(Abs) X(Max) X(Min) X(Where)      \
  X(OverPositive) X(MulAdd) X(NegMulAdd) X(MulDivide) X(Clip) X(WhereLess) X(Less) X(LessEqual) \
  X(Equal) X(Sqrt) X(Accumulate)
// clang-format on

namespace cabsim::formula {

/// Where the interpreter jumps for an instruction.
enum InstructionForm : std::uint8_t {
  end_form,
  pause_form,  ///< unwinds the stack, in case the compiler has not made the calls into jumps
  turn_form,
  repeat_form,
  wide_form,
  first_chained_form,            ///< four for each such operation, by the operand that is handed on
#define CABSIM_FOUR(Record) 4 +  // NOLINT(bugprone-macro-parentheses)
  first_plain_form = CABSIM_CHAINED_OPS(CABSIM_FOUR) first_chained_form  ///< one for each operation
#undef CABSIM_FOUR
};

struct LinkedInstruction : Step {
  Op op;
  std::uint8_t form;
};

/// Where a formula's registers are.
struct Addresses {
  std::array<void*, area_count> starts;
  std::size_t number_bytes;
  bool is_for_packs;  ///< a wide register is then in two halves, and draws are lent
};

/// It points into itself, and so cannot be copied.
class LinkedCode {
 public:
  LinkedCode(const Code& code, const Addresses& addresses);
  LinkedCode(const LinkedCode&) = delete;
  LinkedCode& operator=(const LinkedCode&) = delete;

  [[nodiscard]] const LinkedInstruction* section(Section which) const {
    return sections_.at(which).data();
  }
  /// Whether the round ends once nothing that is left can play.
  void stop_after_plays(bool stops);

 private:
  std::array<std::vector<LinkedInstruction>, section_count> sections_;
  /// For each lent register, the operands that read it, and then null.
  std::deque<std::vector<void**>> borrowers_;
  LinkedInstruction* past_plays_ = nullptr;
  std::uint8_t form_past_plays_ = end_form;
};

}  // namespace cabsim::formula
