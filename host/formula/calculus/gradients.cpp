#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/formula/calculus/calculus.hpp"
#include "host/formula/graph/rewriter.hpp"
#include "host/support/limits.hpp"

namespace cabsim::formula {
namespace {

/// Makes a loop's body again, and marks each copy of what moves.
class Replayer final : public Rewriter {
 public:
  Replayer(Graph& nodes, Marks& moves) : Rewriter(nodes), moves_(moves) {}

  void stand_in(Value old, Value node) {
    set(old, {node});
    if (moves_(old)) moves_.add(node);
  }

 private:
  Bundle visit(Value node) override {
    stand_in(node, copy(node));
    return bundle_of(node);
  }

  void loop(const Schedule& schedule, const Block& block) override {
    Rewriter::loop(schedule, block);
    for (const Value old : block.carried) stand_in(old, (*this)[old]);
    for (const Value old : block.results) stand_in(old, (*this)[old]);
  }

  Marks& moves_;
};

/// Its offset is NaN where an index is out of range.
bool has_checked_index(Value y) {
  const Value offset = y.is<op::Take>() ? y[1] : y.is<op::Put>() ? y[2] : Value{};
  return offset && std::ranges::any_of(needed_for({offset}), &Value::is<op::Position>);
}

class Differentiator {
 public:
  Differentiator(Graph& graph, Marks moves, Rounding rounding)
      : graph_(graph), moves_(std::move(moves)), kinks_(rounding, [this](Value x) {
          // A rule may ask about a difference that it has just made.
          return moves_(x) || (x.is<op::Subtract, op::Negate>() &&
                               std::ranges::any_of(x->operands, std::ref(moves_)));
        }) {}

  Value slope_in(Value w, Value loss) {
    const Schedule schedule(
        {loss}, [&](Value node) { return node == w || (node->depth == 0 && !moves_(node)); });
    slopes_[loss] = graph_.literal(1);
    go_back(schedule, schedule.block());
    return slope_of(w);
  }

 private:
  Value slope_of(Value node) {
    return slopes_.contains(node) ? slopes_.at(node) : zeros_like(node);
  }

  /// The slope in one coordinate is added in place.
  void add_slope(Value node, Value part) {
    const Value total = slope_of(node);
    slopes_[node] =
        part.is<op::Put>() && part[0].literal() == 0.0
            ? put(total, take(total, part->sizes, part[2]) + part[1], part->sizes, part[2])
            : total + part;
  }

  void go_back(const Schedule& schedule, const Block& block) {
    for (const Value node : std::vector<Value>(block.items.rbegin(), block.items.rend())) {
      graph_.site = node->site;
      if (node.is<op::Turn>()) {
        go_back_through_loop(schedule, schedule.block(node));
      } else if (slopes_.contains(node)) {
        for (std::size_t k = 0; k < node->operands.size(); ++k) pass_back(node, k);
      }
    }
  }

  void pass_back(Value y, std::size_t k) {
    if (!moves_(y[k])) return;
    const Value slope = slopes_.at(y);
    Value part = rules_of(y->op).slope({y, y[0], y[1], y[2], y->sizes, k, slope, kinks_});
    if (!part) return;
    // A side that is not taken has slope 0, and its NaN must not come through.
    const Nature nature = y->traits().nature;
    const bool may_make_nan =
        (nature != Nature::adds && nature != Nature::moves) || has_checked_index(y);
    if (may_be_idle_(y) && may_make_nan) {
      const Value size = y->traits().arity > 0 ? slope : sum_of(make<op::Abs>(slope));
      part = where(make<op::Equal>(size, 0), 0, part);
    }
    if (may_be_idle_(y) || nature == Nature::moves) may_be_idle_.add(y[k]);
    if (y->traits().arity > 0) part = spread(part, y->size);
    add_slope(y[k], y[k]->size == 1 ? sum_of(part) : spread(part, y[k]->size));
  }

  /// Runs the loop again, and keeps what it carries at the start of each turn. What the way back
  /// does not read, such as a plain sum, is dropped later.
  std::map<Value, Value> record_turns(const Schedule& schedule, const Block& block) {
    const int turns = block.turn->sizes.first;
    Replayer replayer(graph_, moves_);
    const Value turn = graph_.open_loop(turns);
    replayer.set(block.turn, {turn});
    std::map<Value, Value> tapes;
    for (const Value old : block.carried) {
      if (1.0 * turns * old->size > limits::formula_numbers) {
        block.turn->site.refuse(
            fmt::format("the subgradient needs over {} numbers, for all turns of this loop",
                        limits::formula_numbers),
            "use fewer turns, or work on whole arrays");
      }
      replayer.set(old, {graph_.carried(old[0])});
      const Value tape = tapes[old] = graph_.carried(graph_.literal(0, turns * old->size));
      graph_.set_next(tape,
                      put(tape, replayer[old], run_of(0, old->size, tape->size), turn * old->size));
    }
    replayer.follow(schedule, block);
    for (const Value old : block.carried) graph_.set_next(replayer[old], replayer[old->next]);
    graph_.close_loop(turn);
    for (auto& [old, tape] : tapes) tape = graph_.after(tape);
    return tapes;
  }

  /// A loop that takes the turns backwards, and carries the slopes.
  void go_back_through_loop(const Schedule& schedule, const Block& block) {
    if (std::ranges::none_of(block.results, [&](Value one) { return slopes_.contains(one); }))
      return;
    for (const Value result : block.results) slopes_[result[0]] = slope_of(result);
    const std::map<Value, Value> tapes = record_turns(schedule, block);
    const Value count = graph_.open_loop(block.turn->sizes.first);
    const Value turn = (block.turn->sizes.first - 1) - count;
    Replayer replayer(graph_, moves_);
    replayer.set(block.turn, {turn});
    std::set<Value> starts{count};
    for (const auto& [old, tape] : tapes) {
      replayer.stand_in(old, take(tape, run_of(0, old->size, tape->size), turn * old->size));
      starts.insert(replayer[old]);
    }
    replayer.follow(schedule, block);

    std::vector<Value> moving;
    std::ranges::copy_if(block.carried, std::back_inserter(moving), std::ref(moves_));
    std::vector<Value> nexts;
    nexts.reserve(moving.size());
    for (const Value old : moving) nexts.push_back(replayer[old->next]);
    const Schedule body(
        nexts, [&](Value one) { return one->depth < count->depth || starts.contains(one); });
    std::map<Value, Value> carried_slopes;  // by an old carried value, or by one from outside
    for (const Value outer : body.given()) {
      if (moves_(outer) && !starts.contains(outer))
        slopes_[outer] = carried_slopes[outer] = graph_.carried(slope_of(outer));
    }
    for (const Value old : moving) {
      may_be_idle_.add(replayer[old->next]);
      add_slope(replayer[old->next], carried_slopes[old] = graph_.carried(slope_of(old)));
    }
    go_back(body, body.block(count));
    for (const auto& [owner, carried] : carried_slopes)
      graph_.set_next(carried, slope_of(replayer[owner]));
    graph_.close_loop(count);
    for (const auto& [owner, carried] : carried_slopes) slopes_[owner] = graph_.after(carried);
    for (const Value old : moving) {
      may_be_idle_.add(old[0]);
      if (moves_(old[0])) add_slope(old[0], slopes_.at(old));
    }
  }

  Graph& graph_;
  Marks moves_;
  Kinks kinks_;
  std::map<Value, Value> slopes_;
  Marks may_be_idle_;
};

}  // namespace

Value subgradient_of(Value loss, Value w, Marks moves, Rounding rounding) {
  return Differentiator(loss.graph(), std::move(moves), rounding).slope_in(w, loss);
}

}  // namespace cabsim::formula
