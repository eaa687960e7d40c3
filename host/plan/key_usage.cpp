#include "host/plan/key_usage.hpp"

#include <fmt/format.h>

#include "host/learners/learners.hpp"

namespace cabsim {

void KeyUsage::record(const Node* written, bool was_used, const Cell& cell) {
  auto usage = std::ranges::find(usages_, written, &Usage::written);
  if (usage == usages_.end()) usage = usages_.insert(usage, {written});
  usage->used = usage->used || was_used;
  if (was_used || !usage->idle_in.empty()) return;
  usage->idle_in =
      fmt::format(R"(algorithm "{}" with domain "{}" and loss "{}"{})", cell.learner.entry->name,
                  cell.learner.domain.name, cell.environment.loss,
                  cell.environment.data ? " from a data file" : "");
}

void KeyUsage::report(std::vector<std::string>& notes) const {
  for (const auto& [written, used, idle_in] : usages_) {
    if (!used && written->is_parameter()) {
      written->refuse(
          "no formula uses this parameter",
          "use it, or remove it. `cabsim show NAME` lists those of a catalogue learner");
    }
    if (!used) {
      written->refuse("this key has no effect on " + idle_in,
                      "remove it, or choose what it applies to (docs/studies.md lists that)");
    }
    if (!idle_in.empty()) {
      notes.push_back(fmt::format("{} has no effect on {}, and applies to the other cells",
                                  written->key, idle_in));
    }
  }
}

}  // namespace cabsim
