#include "host/run/kernel_preparation.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "kernels/cuda/runtime_kernels.hpp"

namespace cabsim {

std::string prepare_kernels(const Plan& plan, const Backend& backend, bool insists) {
  std::set<std::pair<decltype(Program{}.kind()), int>> seen;
  try {
    for (const Cell& cell : plan.cells) {
      for (const Program* program : cell.programs()) {
        if (cuda::needs_own_kernel(*program) &&
            seen.emplace(program->kind(), cell.environment.dimension).second)
          backend.prepare(*program, cell.environment.dimension, plan.precision, plan.base_seed);
      }
    }
  } catch (const Error& error) {
    if (insists) throw;
    std::string reason = error.what();
    std::ranges::replace(reason, '\n', ' ');
    return reason;
  }
  return "";
}

bool specialise_kernels(const Plan& plan, const Backend& backend) {
  constexpr std::size_t most_kernels = 16;  // each takes a second or two, once
  struct Kind {
    const Program* program;
    int dimension;
    double work = 0;
  };
  std::vector<Kind> kinds;
  std::map<std::pair<decltype(Program{}.kind()), int>, std::size_t> index_of;
  for (const Cell& cell : plan.cells) {
    const int d = cell.environment.dimension;
    for (const Program* program : cell.programs()) {
      if (cuda::needs_own_kernel(*program) || program->plugin != nullptr) continue;
      const auto [entry, is_new] = index_of.try_emplace({program->kind(), d}, kinds.size());
      (is_new ? kinds.emplace_back(Kind{program, d}) : kinds[entry->second]).work +=
          static_cast<double>(cell.horizon) * d;
    }
  }
  std::ranges::stable_sort(kinds, std::greater{}, &Kind::work);
  try {
    for (const Kind& kind : std::span(kinds).first(std::min(kinds.size(), most_kernels)))
      backend.prepare(*kind.program, kind.dimension, plan.precision, plan.base_seed);
  } catch (const Error&) {
    return false;
  }
  return true;
}

}  // namespace cabsim
