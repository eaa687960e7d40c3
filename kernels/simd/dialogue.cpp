// The kernel of ask and tell. It is compiled once for each instruction set, with CABSIM_DIALOGUE
// naming the result.
#include "kernels/simd/advance.hpp"

namespace cabsim::simd {
namespace {

using Engine = Entry<double, Target, math::Builtin>;
using Real = Engine::Real;

/// Writes down the point.
struct Listener {
  static constexpr bool only_listens = true;
  const Dialogue& dialogue;
  Engine::Space space;

  template <class Direction>
  [[nodiscard]] Real per_scale(const Real& v, const Direction& x) const {
    auto* point = static_cast<Real*>(dialogue.point);
    space.each([&](int i) { point[i] = v * x[i]; });
    point[space.dimension] = sqrt(math::dot(space, point, point));
    return v;
  }
  static Real distortion() { return Real(0); }
};

/// Answers with the caller's loss, and so never works the point out.
struct Teller {
  const Dialogue& dialogue;
  Engine::Space space;

  template <class Direction>
  [[nodiscard]] Real per_scale(const Real& v, const Direction& /*x*/) const {
    return *static_cast<const Real*>(dialogue.losses) / v;
  }
  static Real distortion() { return Real(0); }
};

template <class Oracle>
CABSIM_ENTRY void play_with(const Tile& tile, const PackState& pack) {
  const Oracle oracle{static_cast<const Dialogue&>(pack), {{}, tile.dimension}};
  Engine::with_instance(tile, pack, [&](const auto& instance) {
    Engine::Draws draws(tile, pack);
    draws.round = tile.first;
    if (tile.first == 0) instance.start();
    math::visit_learner(instance.recipe, [&]<class Learner>(Learner /*learner*/) {
      if constexpr (Learner::method == math::Method::convex ||
                    Learner::method == math::Method::linear) {
        Learner::play_round(instance, draws, oracle, tile.last);
      }
    });
    if (!math::OnlyListens<Oracle>) instance.finish_round(tile.last);
  });
}

CABSIM_ENTRY void answer_formula(const Tile& tile, const PackState& pack, const Moment& /*now*/,
                                 const Question& question) {
  const auto& dialogue = static_cast<const Dialogue&>(pack);
  Real& loss = *static_cast<Real*>(question.answer) = Real(0);
  if (question.asks != Question::Asks::play) return;
  Real& plays = *static_cast<Real*>(dialogue.plays);
  const auto is_made = !(*static_cast<const Real*>(question.is_made) == Real(0));
  const auto is_new = is_made && plays >= Real(dialogue.told);
  if (any(is_new)) {
    const auto* along = static_cast<const Real*>(question.along);
    const auto* base = static_cast<const Real*>(question.base);
    const formula::Point<Real> point{*static_cast<const Real*>(question.scale),
                                     *static_cast<const Real*>(question.step), along, base};
    const auto is_next = is_new && plays == Real(dialogue.told);
    auto* next = static_cast<Real*>(dialogue.point);
    for (int i = 0; i < tile.dimension; ++i) {
      // 0·w passes a NaN on, as a real loss would.
      loss = mul_add(Real(0), point[i], loss);
      if (next != nullptr) next[i] = select(is_next, point[i], next[i]);
    }
    if (next != nullptr)
      next[tile.dimension] = sqrt(math::dot(Engine::Space{{}, tile.dimension}, next, next));
  }
  for (int k = 0; k < dialogue.told; ++k)
    loss = select(plays == Real(k), static_cast<const Real*>(dialogue.losses)[k], loss);
  loss = select(is_made, loss, Real(0));
  plays = plays + select(is_made, Real(1), Real(0));
}

}  // namespace

extern const DialogueKernel CABSIM_DIALOGUE;
constinit const DialogueKernel CABSIM_DIALOGUE{play_with<Listener>, play_with<Teller>,
                                               answer_formula};

}  // namespace cabsim::simd
