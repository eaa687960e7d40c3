// A loop stays a loop. Only turns that differ in a shape are written out, one by one.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/language/draws.hpp"
#include "host/formula/language/translator.hpp"
#include "host/support/limits.hpp"

namespace cabsim::formula {

using Sure = Variable::Sure;

double Translator::count_calls(Op op, double count, const Site& site) {
  const double before = std::exchange(path.calls[op], path.calls[op] + count);
  if (op == op_of<op::Play>) ++plays_;
  if (op == op_of<op::Play> || before + count <= most_calls) return before;
  site.refuse(fmt::format("a draw of one kind is made over {} times in a round", most_calls),
              "draw a whole array at once, as normal(n, d) does");
}

void Translator::loop(const Statement& statement) {
  Invocation range{*this, graph, statement.value.site, "range"};
  for (const Expression& bound : statement.value.operands) {
    if (!bound.keyword.empty()) bound.site.refuse("range's arguments have no names", "remove it");
    range.arguments.push_back(evaluate(bound));
  }
  Signature{1, 3, "range(stop), or range(start, stop, step)"}.check(range);
  std::vector<double> bounds;
  bounds.reserve(3);
  for (const Argument& bound : range.arguments)
    bounds.push_back(fixed_whole(bound, "a loop's count"));
  if (bounds.size() == 1) bounds.insert(bounds.begin(), 0);
  const double step = bounds.size() > 2 ? bounds[2] : 1;
  if (step == 0) refuse_shape(range.site, "the loop's step is 0", "use another, or leave it out");
  const double count = std::max(std::ceil((bounds[1] - bounds[0]) / step), 0.0);
  const Meanwhile within(open_turns_, open_turns_ * count);
  if (open_turns_ > limits::formula_turns) {
    refuse_shape(range.site,
                 fmt::format("the loop would take {:.10g} turns in all, and the limit is {}",
                             open_turns_, limits::formula_turns),
                 "use fewer, or work on whole arrays");
  }

  const bool played_at_earlier_jumps = std::exchange(path.played_at_jumps, true);
  const auto turns = static_cast<int>(count);
  bool may_stay_a_loop = keeps_loops;
  bool is_done = false;
  for (int turn = 0; turn < turns && !is_done && path[jump_variable].literal().value_or(0) == 0;
       ++turn) {
    count_step(statement.site);
    const double counter = bounds[0] + turn * step;
    try {
      is_done = may_stay_a_loop && turn + 1 < turns &&
                try_as_loop(statement, counter, step, turns - turn);
    } catch (const NeedsEachTurn&) {
      may_stay_a_loop = false;
    }
    if (!is_done) unless_jumped([&] { take_turn(statement, graph.literal(counter)); });
  }
  path.settle_jumps(Sure::no);
  Value& jump = path[jump_variable];
  jump = statement.jumps == no_jump ? graph.literal(no_jump)
                                    : where(make<op::Equal>(jump, +break_jump), +no_jump, jump);
  path.has_jumped = jump.literal() == +return_jump;
  path.played_at_jumps =
      played_at_earlier_jumps && (statement.jumps == no_jump || path.played_at_jumps);
}

void Translator::take_turn(const Statement& statement, Value counter) {
  define(statement.name, {counter}, statement.site);
  follow(statement.body);
  graph.site = statement.site;
  path.has_jumped = false;
  path.has_played = path.has_played && path.played_at_jumps;
  path.settle_jumps(Sure::no);
  Value& jump = path[jump_variable];
  if ((jumps_of(statement.body) & continue_jump) != 0)
    jump = where(make<op::Equal>(jump, +continue_jump), +no_jump, jump);
}

bool Translator::is_changed_by(const Statement& loop, const std::string& variable) const {
  const std::string name = variable.substr(variable.find(':') + 1);
  return variable.starts_with('#') ||
         (loop.assigned.contains(name) && variable_named(name) == variable);
}

/// Returns false, and changes nothing, if the next turn is not like those after it.
bool Translator::try_as_loop(const Statement& statement, double first, double step, int turns) {
  const Path before = path;
  const bool may_end_early = (jumps_of(statement.body) & (break_jump | return_jump)) != 0;
  const Value turn = graph.open_loop(turns);
  const auto give_up = [&] {
    graph.close_loop(turn);
    path = before;
    return false;
  };
  for (auto& [name, variable] : path.variables) {
    if (variable.sure != Sure::no && is_changed_by(statement, name))
      each_leaf([&](Term& leaf) { leaf.value = graph.carried(leaf.value); }, variable.term);
  }
  const Path entry = path;
  const Value is_alive = may_end_early ? make<op::Equal>(path[jump_variable], 0) : graph.literal(1);
  path[jump_variable] = graph.literal(no_jump);
  path.is_taken = path.is_taken * is_alive;
  try {
    take_turn(statement, first + step * turn);
  } catch (const Mismatch&) {
    return give_up();
  } catch (const NoValue&) {
    return give_up();
  } catch (...) {
    give_up();
    throw;
  }
  if (!carry_on(statement, before, entry, is_alive)) return give_up();

  graph.close_loop(turn, may_end_early ? make<op::Equal>(path[jump_variable]->next, 0) : Value{});
  for (auto& [name, variable] : path.variables) {
    if (variable.sure != Sure::no && is_changed_by(statement, name))
      each_leaf([&](Term& leaf) { leaf.value = graph.after(leaf.value); }, variable.term);
  }
  path.is_taken = before.is_taken;
  for (auto& [op, count] : path.calls) {
    const double each_turn = count - (before.calls.contains(op) ? before.calls.at(op) : 0);
    if (each_turn > 0) count_calls(op, (turns - 1) * each_turn, statement.site);
    if (op != op_of<op::Play>)
      path.variables[earlier_calls(op)] = before.variables.at(earlier_calls(op));
  }
  return true;
}

/// Hands each variable on to the next turn, and leaves it as what is carried.
bool Translator::carry_on(const Statement& statement, const Path& before, const Path& entry,
                          Value is_alive) {
  for (const auto& [op, count] : path.calls) {
    const double each_turn = count - (before.calls.contains(op) ? before.calls.at(op) : 0);
    if (op != op_of<op::Play>) path[earlier_calls(op)] = path[earlier_calls(op)] + each_turn;
  }
  const bool starts_alive = before.variables.at(jump_variable).term.value.literal() == 0.0;
  bool is_steady = true;
  for (auto& [name, variable] : path.variables) {
    if (!is_changed_by(statement, name)) continue;
    const auto found = entry.variables.find(name);
    const bool was_there = found != entry.variables.end() && found->second.sure != Sure::no;
    if (was_there &&
        (variable.sure == Sure::no || !variable.term.is_shaped_like(found->second.term)))
      return false;
    if (!was_there && !starts_alive && name != result_variable) variable.sure = Sure::no;
    if (variable.sure == Sure::no) continue;
    // A draw has one number for all instances, also after some have left the loop.
    const bool counts_calls = name.starts_with(earlier_calls_prefix);
    // What is first set in the loop is not read before that, so any first value will do.
    Term carried = was_there ? found->second.term : variable.term;
    each_leaf(
        [&](Term& old, const Term& next) {
          if (!was_there) old.value = graph.carried(zeros_like(next.value));
          is_steady = is_steady && (next.is_condition || !old.is_condition);
          graph.set_next(old.value,
                         counts_calls ? next.value : where(is_alive, next.value, old.value));
        },
        carried, std::as_const(variable.term));
    variable.term = carried;
  }
  return is_steady;
}

}  // namespace cabsim::formula
