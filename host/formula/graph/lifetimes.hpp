// A section as a line of events, and how long each value lives on that line.
#pragma once

#include "host/formula/graph/schedule.hpp"

namespace cabsim::formula {

class Lifetimes {
 public:
  /// A node that is worked out. A turn comes twice, as its loop's start and as its end.
  struct Event {
    Value node;
    bool ends_loop = false;
    std::vector<Value> dying;  ///< the values that nothing reads after this
  };

  static constexpr std::size_t for_ever = SIZE_MAX;

  /// The roots live for ever.
  Lifetimes(const Schedule& schedule, const std::vector<Value>& roots);

  std::vector<Event> events;

  /// The last event that reads it, or 0.
  [[nodiscard]] std::size_t last_use(Value node) const;
  /// No value, if it is not needed.
  [[nodiscard]] Value second_result_of(Value node) const;

 private:
  void add_events(const Schedule& schedule, const Block& block);
  void use(Value node, std::size_t event, Value within);

  std::map<Value, std::size_t> last_uses_;
  std::map<Value, std::size_t> loop_ends_;
  std::map<Value, Value> second_results_;
};

}  // namespace cabsim::formula
