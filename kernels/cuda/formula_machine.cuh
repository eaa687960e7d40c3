// What a generated kernel runs its instructions on. Each is a call with constant sizes on the
// kernel's own variables, so the compiler keeps small arrays in the thread's registers.
#pragma once

#include "kernels/cuda/instance.cuh"
#include "kernels/formula/operations.hpp"

namespace cabsim::cuda {

/// One thread, for a size that is a small constant.
template <class T>
struct UnrolledSpace : math::LoopSpace<T> {
  template <int Stride = 1, class Body>
  CABSIM_HD void each(Body body) const {
    CABSIM_UNROLL
    for (int i = 0; i < this->dimension; i += Stride) body(i);
  }

  template <class Body>
  CABSIM_HD void each_quad(Body body) const {
    each<4>(body);
  }
};

/// Who walks an instruction's arrays: one thread, in two ways, or the block.
enum class Walk : std::uint8_t { unrolled, looped, team };

template <class T, Walk How, class World>
struct DeviceMachine {
  using Real = T;
  World& world;

  static CABSIM_HD auto alone(int size) {
    std::conditional_t<How == Walk::unrolled, UnrolledSpace<T>, math::LoopSpace<T>> one;
    one.dimension = size;
    return one;
  }
  static CABSIM_HD auto space(int size) {
    if constexpr (How == Walk::team) {
      return TeamSpace<T>{size};
    } else {
      return alone(size);
    }
  }
};

template <class Record, class T, Walk How, class World>
CABSIM_HD void run(World& world, const formula::Step& step) {
  Record::run(DeviceMachine<T, How, World>{world}, step);
}

/// Fills a variable from number `first` on of what `from` indexes.
template <class T, int Size, class From>
CABSIM_HD void load(T (&held)[Size], From&& from, std::size_t first) {
  CABSIM_UNROLL
  for (int i = 0; i < Size; ++i) held[i] = from[first + i];
}

template <class T, int Size, class To>
CABSIM_HD void store(const T (&held)[Size], To&& to, std::size_t first) {
  CABSIM_UNROLL
  for (int i = 0; i < Size; ++i) to[first + i] = held[i];
}

template <class Losses, class Env>
struct DeviceWorld {
  using Real = typename Env::Real;

  math::LossOracle<Losses, Env> oracle;
  const Real* constants = nullptr;
  bool is_last = false;

  [[nodiscard]] CABSIM_HD bool is_last_round() const { return is_last; }
  [[nodiscard]] CABSIM_HD math::Shape shape() const { return oracle.environment.recipe.shape; }
  [[nodiscard]] CABSIM_HD const Real* semi_axes() const {
    return constants + oracle.environment.recipe.semi_axes;
  }

  template <class Record, class Fill>
  CABSIM_HD void draw(const formula::Step& step, Fill fill) const {
    fill(oracle.environment.draws.generator, oracle.environment.draws.round, step.result<Real>());
  }

  CABSIM_HD void target(Real* out) const { formula::copy_target(oracle.environment, out); }

  CABSIM_HD void row(const formula::Step& step) const {
    const auto& drawn = oracle.environment.draws.row();
    oracle.environment.space.each([&](int i) { step.result<Real>()[i] = drawn[i]; });
  }

  [[nodiscard]] CABSIM_HD Real label() const { return oracle.environment.draws.label(); }
  [[nodiscard]] CABSIM_HD Real at_origin() const { return oracle.at_origin(); }

  CABSIM_HD void play(const formula::Step& step) const {
    auto point = formula::op::Play::point_of<Real>(step);
    const Real v = split_scale(oracle.environment.space, oracle.environment.recipe.loss, point);
    *step.result<Real>() = v * oracle.per_scale(v, point);
  }

  CABSIM_HD void subgradient(const formula::Step& step) const {
    auto point = formula::op::Play::point_of<Real>(step);
    const Real v = split_scale(oracle.environment.space, oracle.environment.recipe.loss, point);
    Real* out = step.result<Real>();
    oracle.subgradient(v, point, out);
  }
};

}  // namespace cabsim::cuda
