// The order in which a graph's nodes are worked out.
#pragma once

#include <functional>

#include "host/formula/graph/graph.hpp"

namespace cabsim::formula {

/// Says which values are taken as they are, without a look inside.
using IsGiven = std::function<bool(Value)>;

/// Those outside all loops that are known before anything of this level is.
IsGiven below(Level level);

/// All that these values need, themselves included, with operands first.
std::vector<Value> needed_for(std::vector<Value> roots, const IsGiven& is_given = {});

/// A loop's body, or what stands outside all loops.
struct Block {
  Value turn;
  std::vector<Value> carried;
  std::vector<Value> items;    ///< a turn stands for its whole loop
  std::vector<Value> results;  ///< what is taken from the loop after it
};

class Schedule {
 public:
  Schedule(std::vector<Value> roots, const IsGiven& is_given);

  /// Of that turn's loop, or with no value the outermost.
  [[nodiscard]] const Block& block(Value turn = {}) const;
  [[nodiscard]] const std::vector<Value>& given() const { return given_; }

 private:
  std::map<Value, Block> blocks_;
  std::vector<Value> given_;
};

}  // namespace cabsim::formula
