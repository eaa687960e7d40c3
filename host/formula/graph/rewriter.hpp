// Builds a graph again, node by node and loop by loop. As it stands it copies, and a pass overrides
// what it changes.
#pragma once

#include "host/formula/graph/form.hpp"
#include "host/formula/graph/schedule.hpp"

namespace cabsim::formula {

/// What a node becomes, and up to two values that a pass keeps beside it.
using Bundle = std::array<Value, 3>;

class Rewriter {
 public:
  Rewriter() = default;
  /// For work within one graph, where a node that is not visited stays itself.
  explicit Rewriter(Graph& graph) : graph_(&graph) {}
  virtual ~Rewriter() = default;
  Rewriter(const Rewriter&) = delete;
  Rewriter& operator=(const Rewriter&) = delete;

  /// Into a new graph, so that the order of the nodes stays. Those below `least` are copied.
  Form rewrite(const Form& form, Level least = Level::literal);

  void follow(const Schedule& schedule, const Block& block);
  void set(Value old, Bundle bundle) { bundles_[old] = bundle; }
  [[nodiscard]] Bundle bundle_of(Value old) const;
  [[nodiscard]] Value operator[](Value old) const { return bundle_of(old)[0]; }

 protected:
  virtual Bundle visit(Value node) { return {copy(node)}; }
  /// What a loop carries of `old`, which is the first or the next value of `carried`.
  virtual Bundle to_carry(Value /*carried*/, Value old) { return {(*this)[old]}; }
  virtual Value goes_on(Value old) { return (*this)[old]; }
  virtual void loop(const Schedule& schedule, const Block& block);
  virtual void store(const Store& old) { add_store(old, old.slot, (*this)[old.value]); }

  Value copy(Value node);
  void add_store(const Store& like, int slot, Value value) {
    result_.stores.push_back({like.section, slot, value});
  }
  [[nodiscard]] Graph& graph() const { return *graph_; }
  Form& result() { return result_; }

 private:
  Graph* graph_ = nullptr;
  Form result_{};
  std::map<Value, Bundle> bundles_;
};

}  // namespace cabsim::formula
