#pragma once

#include "host/cell/cell.hpp"
#include "host/study/node.hpp"

namespace cabsim {

/// Keeps track of which written keys had an effect, so that none is ignored in silence.
class KeyUsage {
 public:
  void record(const Node* written, bool was_used, const Cell& cell);

  /// Refuses a key that affects no cell, and notes one that affects only some.
  void report(std::vector<std::string>& notes) const;

 private:
  struct Usage {
    const Node* written;
    bool used = false;
    std::string idle_in;  ///< a kind of cell on which the key has no effect
  };

  std::vector<Usage> usages_;
};

}  // namespace cabsim
