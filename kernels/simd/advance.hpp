// The SIMD kernel. A source file includes this once for each instruction set, and is compiled with
// that set's flags. Entry points are flattened, so no function built for a wide set can be picked
// by the linker for a machine that lacks it.
#pragma once

#include <new>

#include "cabsim/math/rounds.hpp"
#include "kernels/simd/generator.hpp"
#include "kernels/simd/kernel.hpp"

#ifdef __SANITIZE_ADDRESS__
#define CABSIM_ENTRY [[gnu::noinline]]
#else
#define CABSIM_ENTRY [[gnu::noinline, gnu::flatten]]
#endif

namespace cabsim::simd {

#if defined(__AVX512F__)
using Target = xsimd::avx512f;
#elif defined(__AVX2__)
using Target = xsimd::fma3<xsimd::avx2>;
#elif defined(__SSE2__)
using Target = xsimd::sse2;
#else
using Target = xsimd::neon64;
#endif

/// Registers to a pack. AVX-512 has twice as many, and the default precision repays the compile
/// time.
template <class T, class Arch>
inline constexpr std::size_t parts_for = Arch::alignment() == 64 && sizeof(T) == 4 ? 4 : 2;

/// A round's draws, read from the tile. One that is missing is made there first.
template <class T, class Arch>
class TileDraws {
 public:
  using Real = Pack<T, Arch, parts_for<T, Arch>>;
  using Space = math::LoopSpace<Real>;
  using Generator = PackGenerator<T, Arch, Real::part_count>;

  explicit TileDraws(const Tile& tile) : tile_(tile) {}

  std::uint64_t round = 0;

  const Real* sphere() { return get<Kind::sphere>(0); }
  const Real* cube() { return get<Kind::cube>(tile_.dimension); }
  const Real* noise() { return get<Kind::noise>(2 * tile_.dimension); }
  const Real* row() { return get<Kind::row>(2 * tile_.dimension); }

  math::Choice<Real> choice() {
    const Real* pair = get<Kind::choice>(3 * tile_.dimension);
    return {pair[0], pair[1]};
  }

  /// The last slot takes, and never keeps, all later attempts.
  math::Proposal<Real> proposal(int attempt) {
    const int slot = attempt < shared_proposals ? attempt : shared_proposals - 1;
    const Real* pair = get<Kind::proposal>(3 * tile_.dimension + 2 + 2 * slot, attempt);
    return {pair[0], pair[1]};
  }

 private:
  enum class Kind : std::uint8_t { sphere, cube, noise, row, choice, proposal };

  template <Kind What>
  const Real* get(int offset, int attempt = 0) {
    const std::size_t index = round - tile_.first;
    Real* place =
        static_cast<Real*>(tile_.draws) + index * packs_per_round(tile_.dimension) + offset;
    const std::uint32_t bit =
        attempt < shared_proposals - 1 ? 1U << (static_cast<int>(What) + attempt) : 0;
    if ((tile_.drawn[index] & bit) == 0) {
      make<What>(tile_, round, attempt, place);
      tile_.drawn[index] |= bit;
    }
    return place;
  }

  template <Kind What>
  CABSIM_ENTRY static void make(const Tile& tile, std::uint64_t round, int attempt, Real* place) {
    const Space space{{}, tile.dimension};
    math::FreshDraws<Space, Generator> fresh{
        space,
        *static_cast<const Generator*>(tile.generator),
        {static_cast<const T*>(tile.rows), tile.row_count, tile.sequential},
        place,
        place,
        round};
    if constexpr (What == Kind::sphere) fresh.sphere();
    if constexpr (What == Kind::cube) fresh.cube();
    if constexpr (What == Kind::noise) fresh.noise();
    if constexpr (What == Kind::row) fresh.row();
    if constexpr (What == Kind::choice) new (place) math::Choice<Real>(fresh.choice());
    if constexpr (What == Kind::proposal) new (place) math::Proposal<Real>(fresh.proposal(attempt));
  }

  const Tile& tile_;
};

/// `Parts` names the losses and the scale learners, as `math::Builtin` does.
template <class T, class Arch, class Parts>
struct Entry {
  using Draws = TileDraws<T, Arch>;
  using Real = typename Draws::Real;
  using Space = typename Draws::Space;

  template <class Learner>
  CABSIM_ENTRY static void play(const Tile& tile, const PackState& pack) {
    const Space space{{}, tile.dimension};
    const math::Recipe recipe = *pack.recipe;
    Real* point = static_cast<Real*>(pack.state) + math::scalar_slots;
    Real* carry = math::state_vectors(recipe.method) > 1 ? point + tile.dimension : nullptr;
    Real* scratch = static_cast<Real*>(tile.scratch);
    const math::Instance<Space, typename Parts::Scales> instance{
        space,
        recipe,
        *static_cast<const math::Parameters<Real>*>(pack.parameters),
        static_cast<const T*>(tile.constants),
        *static_cast<math::State<Real>*>(pack.state),
        point,
        carry,
        scratch};
    Draws draws(tile);
    math::play_rounds<Learner, typename Parts::Losses>(instance, draws, tile.first, tile.last);
  }

  CABSIM_ENTRY static void advance(const Tile& tile, const PackState& pack) {
    math::visit_learner(*pack.recipe, [&](auto learner) {
      if constexpr (Parts::template runs<decltype(learner)>) play<decltype(learner)>(tile, pack);
    });
  }

  CABSIM_ENTRY static void make_generator(void* place, std::uint64_t base_seed,
                                          const std::uint32_t* seed_of_lane) {
    new (place) typename Draws::Generator(base_seed, seed_of_lane);
  }

  static constexpr Kernel kernel{Real::lanes, sizeof(typename Draws::Generator), make_generator,
                                 advance};
};

template <class Parts, class Arch = Target>
constexpr KernelPair kernels_for() {
  return {Entry<float, Arch, Parts>::kernel, Entry<double, Arch, Parts>::kernel};
}

}  // namespace cabsim::simd
