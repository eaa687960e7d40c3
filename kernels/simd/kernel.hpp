// The plain-data boundary between the CPU back end and a kernel built for one instruction set.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cabsim/math/program.hpp"

namespace cabsim::simd {

/// How many attempts of the von Mises–Fisher sampler are kept for other cells to use.
inline constexpr int shared_proposals = 8;

/// A round of a tile holds, in packs: the sphere sample, the cube sample, the loss's vector, the
/// choice, and the proposals.
constexpr std::size_t packs_per_round(int dimension) {
  return 3 * static_cast<std::size_t>(dimension) + 2 + 2 * std::size_t{shared_proposals};
}

/// The draws of a pack of seeds for some rounds. The first cell to need a draw makes it.
struct Tile {
  int dimension;
  const void* generator;
  const void* rows;
  std::uint32_t row_count;
  bool sequential;
  const void* constants;
  void* draws;
  std::uint32_t* drawn;  ///< for each round, a bit for each draw that has been made
  void* scratch;
  std::uint64_t first;
  std::uint64_t last;
};

struct PackState {
  const math::Recipe* recipe;
  const void* parameters;
  void* state;
};

/// Plays a tile's rounds on one pack of instances.
using Advance = void (*)(const Tile&, const PackState&);

/// One instruction set in one precision.
struct Kernel {
  std::size_t lanes;
  std::size_t generator_bytes;
  void (*make_generator)(void* place, std::uint64_t base_seed, const std::uint32_t* seed_of_lane);
  Advance advance;
};

struct KernelPair {
  Kernel float32;
  Kernel float64;
};

}  // namespace cabsim::simd
