#include "kernels/formula/linking.hpp"

#include <algorithm>
#include <utility>

#include "kernels/contract.hpp"
#include "kernels/formula/operations.hpp"

namespace cabsim::formula {
namespace {

#define CABSIM_OP(Record) op_of<op::Record>,
constexpr std::array chained_ops{CABSIM_CHAINED_OPS(CABSIM_OP)};
#undef CABSIM_OP

constexpr std::size_t longest_run = 256;

bool is_chained(const Instruction& one) {
  return one.out.size == 1 && !one.is_wide() && std::ranges::count(chained_ops, one.op) > 0;
}

std::ptrdiff_t form_of(const Instruction& one, const Instruction* before, bool is_for_packs) {
  if (one.op == op_of<op::Turn>) return turn_form;
  if (one.op == op_of<op::Repeat>) return repeat_form;
  if (one.is_wide() && is_for_packs) return wide_form;
  if (!is_chained(one)) return first_plain_form + static_cast<int>(one.op);
  std::ptrdiff_t handed = 0;
  if (before != nullptr && is_chained(*before)) {
    const auto k = std::ranges::find(one.in, before->out) - one.in.begin();
    if (k < std::min<std::ptrdiff_t>(3, std::ssize(one.in))) handed = k + 1;
  }
  return first_chained_form + 4 * (std::ranges::find(chained_ops, one.op) - chained_ops.begin()) +
         handed;
}

Step step_of(const Instruction& one, const Addresses& addresses, int half) {
  const auto address = [&](const Register& place) -> void* {
    if (place.size == 0) return nullptr;
    return static_cast<char*>(addresses.starts.at(place.area)) +
           static_cast<std::size_t>(place.offset + half * place.size) * addresses.number_bytes;
  };
  Step step{.out = address(one.out),
            .extra = address(one.extra),
            .sizes = one.sizes,
            .operands = static_cast<std::uint8_t>(one.in.size()),
            .arrays = static_cast<std::uint8_t>(one.arrays())};
  for (std::size_t k = 0; k < most_operands && !one.in.empty(); ++k)
    step.in[k] = address(one.in[k < one.in.size() ? k : 0]);
  return step;
}

std::vector<void**> readers_of(const void* address, std::vector<LinkedInstruction>& section) {
  std::vector<void**> readers;
  for (LinkedInstruction& one : section) {
    for (std::size_t k = 0; k < one.operands; ++k) {
      if (one.in[k] == address) readers.push_back(&one.in[k]);
    }
  }
  readers.push_back(nullptr);
  return readers;
}

}  // namespace

LinkedCode::LinkedCode(const Code& code, const Addresses& addresses) {
  for (std::size_t section = 0; section < sections_.size(); ++section) {
    std::vector<LinkedInstruction>& linked = sections_.at(section);
    std::vector<std::size_t> lent;
    const Instruction* before = nullptr;
    for (const Instruction& one : code.sections.at(section)) {
      if (linked.size() % longest_run >= longest_run - 2) {
        linked.push_back({{}, op_of<op::Literal>, pause_form});
        before = nullptr;
      }
      const auto form = static_cast<std::uint8_t>(
          form_of(one, std::exchange(before, &one), addresses.is_for_packs));
      if (one.is_lent && addresses.is_for_packs) lent.push_back(linked.size());
      for (int half = 0; half < (form == wide_form ? 2 : 1); ++half)
        linked.push_back({step_of(one, addresses, half), one.op, form});
    }
    linked.push_back({{}, op_of<op::Literal>, end_form});
    for (const std::size_t i : lent) {
      linked[i].extra =
          static_cast<void*>(borrowers_.emplace_back(readers_of(linked[i].out, linked)).data());
    }

    std::vector<LinkedInstruction*> open_loops;
    bool has_played = false;
    for (LinkedInstruction& one : linked) {
      if (one.form == turn_form) open_loops.push_back(&one);
      if (one.form == repeat_form) {
        CABSIM_EXPECT(!open_loops.empty());
        one.extra = open_loops.back();
        open_loops.pop_back();
      }
      has_played = has_played || one.op == op_of<op::Play>;
      if (open_loops.empty() && std::exchange(has_played, false)) past_plays_ = &one + 1;
    }
  }
  if (past_plays_ != nullptr) form_past_plays_ = past_plays_->form;
}

void LinkedCode::stop_after_plays(bool stops) {
  CABSIM_EXPECT(past_plays_ != nullptr);
  past_plays_->form = stops ? std::uint8_t{end_form} : form_past_plays_;
}

}  // namespace cabsim::formula
