#include "host/api/witness.hpp"

#include <fmt/format.h>

#include <numeric>

#include "cabsim/error.hpp"
#include "host/run/job_runner.hpp"
#include "host/support/text.hpp"
#include "kernels/formula/operations.hpp"
#include "kernels/simd/cpu_backend.hpp"

namespace cabsim {
namespace {

using Generator = math::Philox<std::uint32_t>;

template <class Draw>
void fill_with(const Generator& generator, math::Drawer drawer, int call, std::uint64_t round,
               std::vector<double>& numbers) {
  Draw::fill(math::LoopSpace<double>{.dimension = static_cast<int>(numbers.size())},
             formula::op::CallGenerator<Generator>{generator, math::stream_of(drawer, Draw::stream),
                                                   call, round},
             numbers.data());
}

Plan plan_of_whole_rounds(Study study) {
  // Any metric makes the round one program.
  return make_plan(study.set("metrics.cabsim_replay", "t")
                       .set("comparators.optimum", false)
                       .set(keys::precision.name, "float64"));
}

}  // namespace

Witness::Witness(Study study, std::size_t cell, std::uint32_t seed)
    : plan_(plan_of_whole_rounds(std::move(study))),
      cell_(cell),
      seed_(seed),
      backend_(simd::make_cpu_backend(simd::preferred_instruction_set(), 1)) {
  if (cell >= plan_.cells.size()) {
    throw InputError("replay", fmt::format("there is no cell {}", cell),
                     fmt::format("use 0 to {}", plan_.cells.size() - 1));
  }
  if (plan_.is_reduced)
    throw InputError("replay", "a reduced study has draws of its own", R"(use simulate = "full")");
  if (plan_.cells[cell].learner.findings->longest_delay > 0) {
    throw InputError("replay",
                     "under a delay the engine reorders a round's lines, which Python cannot do",
                     "replay the study without `delay`");
  }
}

std::vector<double> Witness::draw(const std::string& kind, bool is_of_environment, int call,
                                  std::uint64_t t, int size) const {
  using namespace formula::op;
  static const std::map<std::string, decltype(&fill_with<Sphere>)> kinds{
      {"sphere", fill_with<Sphere>},   {"basis", fill_with<Basis>},
      {"normal", fill_with<Normal>},   {"signs", fill_with<Signs>},
      {"uniform", fill_with<Uniform>}, {"exponential", fill_with<Exponential>},
      {"laplace", fill_with<Laplace>}, {"bits", fill_with<Bits>}};
  using enum math::Drawer;
  const math::Drawer drawer = is_of_environment ? (t == 0 ? environment_at_start : environment)
                                                : (t == 0 ? learner_at_start : learner);
  std::vector<double> numbers(static_cast<std::size_t>(size));
  kinds.at(kind)(Generator(plan_.base_seed, seed_), drawer, call, std::max<std::uint64_t>(t, 1) - 1,
                 numbers);
  return numbers;
}

std::shared_ptr<const formula::Script> Witness::script_of(const std::string& text) {
  auto& script = scripts_[text];
  if (!script)
    script = formula::parse({text, [](std::size_t /*offset*/) { return std::string("replay"); }});
  return script;
}

std::vector<formula::Array> Witness::ask(const Question& question, bool ends_round) {
  formula::Round round = *cell().learner.round;
  round.comparators.clear();
  round.text.metrics.clear();
  round.learner = {.round = script_of(question.lines), .parameters = round.learner.parameters};
  for (const auto& [name, array] : question.inputs) {
    round.learner.parameters.push_back(
        array.shape.empty()
            ? formula::Parameter{name, array.numbers.at(0)}
            : formula::Parameter{name, 0, nullptr, std::make_shared<const formula::Array>(array)});
    round.loss.parameters.push_back(round.learner.parameters.back());
  }
  for (const std::string& text : question.of_learner)
    round.inspections.push_back({script_of(text), true});
  for (const std::string& text : question.of_environment)
    round.inspections.push_back({script_of(text), false});
  formula::Compiled compiled = formula::compile_round(round, false, cache_.get());

  BatchSpec spec = batch_spec_for(plan_, cell());
  spec.seeds = {seed_};
  Program& program = spec.programs.emplace_back(cell().learner.program);
  program.learner = std::make_shared<const formula::Bound>(std::move(compiled.bound));
  std::vector<double> state = state_;
  state.resize(program.state().size(spec.dimension));
  const auto batch = backend_->make_batch(std::move(spec));
  batch->write(0, state);
  batch->advance(rounds_done_, rounds_done_ + 1);
  state = batch->read(0, state.size());

  std::vector<formula::Array> answers;
  for (const auto& [slot, shape] : compiled.findings->inspected) {
    const auto first = state.begin() + slot;
    answers.push_back(
        {shape, {first, first + std::reduce(shape.begin(), shape.end(), 1, std::multiplies{})}});
  }
  if (!ends_round) return answers;
  if (!answers.empty())
    state.resize(static_cast<std::size_t>(compiled.findings->inspected.front().first));
  state_ = std::move(state);
  ++rounds_done_;
  return answers;
}

}  // namespace cabsim
