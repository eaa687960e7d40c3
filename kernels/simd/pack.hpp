// A pack of instances that speaks the vocabulary of cabsim/math/number.hpp. It holds several SIMD
// registers and applies each operation to all of them, which hides the latency of a learner's
// long chain of dependent operations.
#pragma once

#include <utility>
#include <xsimd/xsimd.hpp>

#include "cabsim/math/number.hpp"

namespace cabsim::simd {

/// Builds Result from `make(k)` for each of its parts, with k a compile-time constant.
template <class Result, class Make>
inline Result by_parts(Make make) {
  return [&]<std::size_t... K>(std::index_sequence<K...> /*parts*/) {
    return Result(std::in_place, make(std::integral_constant<std::size_t, K>{})...);
  }(std::make_index_sequence<Result::part_count>{});
}

/// The same bits as another type of register. xsimd's own cast differs between its versions.
template <class To, class From>
inline To reinterpret(const From& from) {
  return To(__builtin_bit_cast(typename To::register_type, from.data));
}

template <class T, class Arch, std::size_t Parts>
struct Mask {
  static constexpr std::size_t part_count = Parts;
  xsimd::batch_bool<T, Arch> part[Parts];

  template <class... Part>
  explicit Mask(std::in_place_t /*tag*/, Part... parts) : part{parts...} {}

  friend Mask operator&&(const Mask& a, const Mask& b) {
    return by_parts<Mask>([&](auto k) { return a.part[k] & b.part[k]; });
  }
  friend Mask operator||(const Mask& a, const Mask& b) {
    return by_parts<Mask>([&](auto k) { return a.part[k] | b.part[k]; });
  }
  friend Mask operator!(const Mask& a) {
    return by_parts<Mask>([&](auto k) { return ~a.part[k]; });
  }
  friend bool any(const Mask& a) {
    auto joined = a.part[0];
    for (std::size_t k = 1; k < Parts; ++k) joined = joined | a.part[k];
    return xsimd::any(joined);
  }
};

/// ±a·b + c. xsimd 8 fuses these on AVX2, but not on AVX-512.
template <bool Negate, class T, class Arch>
inline xsimd::batch<T, Arch> fused(const xsimd::batch<T, Arch>& a, const xsimd::batch<T, Arch>& b,
                                   const xsimd::batch<T, Arch>& c) {
#ifdef __AVX512F__
  if constexpr (sizeof(T) == 4) {
    return Negate ? _mm512_fnmadd_ps(a, b, c) : _mm512_fmadd_ps(a, b, c);
  } else {
    return Negate ? _mm512_fnmadd_pd(a, b, c) : _mm512_fmadd_pd(a, b, c);
  }
#else
  return Negate ? xsimd::fnma(a, b, c) : xsimd::fma(a, b, c);
#endif
}

/// Correctly rounded, as is the root below. On NEON, xsimd only estimates both in float32.
template <class T, class Arch>
inline xsimd::batch<T, Arch> exact_quotient(const xsimd::batch<T, Arch>& a,
                                            const xsimd::batch<T, Arch>& b) {
#ifdef __aarch64__
  if constexpr (sizeof(T) == 4) return vdivq_f32(a, b);
#endif
  return a / b;
}

template <class T, class Arch>
inline xsimd::batch<T, Arch> exact_root(const xsimd::batch<T, Arch>& x) {
#ifdef __aarch64__
  if constexpr (sizeof(T) == 4) return vsqrtq_f32(x);
#endif
  return xsimd::sqrt(x);
}

#ifdef __AVX512F__
template <class T>
inline constexpr bool estimates_quotients = sizeof(T) == 4;
#else
template <class T>
inline constexpr bool estimates_quotients = false;
#endif

/// a/b. On AVX-512 a float32 estimate and one Newton step are as accurate, and leave the divider to
/// the square roots.
template <class T, class Arch>
inline xsimd::batch<T, Arch> quotient(const xsimd::batch<T, Arch>& a,
                                      const xsimd::batch<T, Arch>& b) {
#ifdef __AVX512F__
  if constexpr (estimates_quotients<T>) {
    const xsimd::batch<T, Arch> inverse = _mm512_rcp14_ps(b);
    const auto estimate = a * inverse;
    return fused<false>(fused<true>(estimate, b, a), inverse, estimate);
  }
#endif
  return exact_quotient(a, b);
}

/// 1/√x, likewise.
template <class T, class Arch>
inline xsimd::batch<T, Arch> one_over_root(const xsimd::batch<T, Arch>& x) {
  using Batch = xsimd::batch<T, Arch>;
#ifdef __AVX512F__
  if constexpr (estimates_quotients<T>) {
    const Batch estimate = _mm512_rsqrt14_ps(x);
    return fused<false>(estimate * Batch(0.5F), fused<true>(x * estimate, estimate, Batch(1)),
                        estimate);
  }
#endif
  return exact_quotient(Batch(1), exact_root(x));
}

#define CABSIM_PARTWISE(Result, signature, expression)           \
  friend Result signature {                                      \
    return by_parts<Result>([&](auto k) { return expression; }); \
  }

template <class T, class Arch, std::size_t Parts>
struct Pack {
  using Lane = T;
  using Batch = xsimd::batch<T, Arch>;
  using Indices = std::make_index_sequence<Parts>;
  using Condition = Mask<T, Arch, Parts>;
  static constexpr std::size_t part_count = Parts;
  static constexpr std::size_t lanes = Parts * Batch::size;

  Batch part[Parts];

  Pack() = default;
  ~Pack() = default;

  // Copied register by register: GCC would move a trivially copied pack through memory in halves.
  Pack(const Pack& other) : Pack([&](auto k) { return other.part[k].data; }, Indices{}) {}
  Pack& operator=(const Pack& other) {  // NOLINT(bugprone-unhandled-self-assignment): harmless
#pragma GCC unroll 4
    for (std::size_t k = 0; k < Parts; ++k) part[k].data = other.part[k].data;
    return *this;
  }

  template <class... Part>
  explicit Pack(std::in_place_t /*tag*/, Part... parts) : part{parts...} {}

  template <class Number>
    requires std::is_arithmetic_v<Number>
  explicit Pack(Number value)
      : Pack([&](auto /*k*/) { return Batch(static_cast<T>(value)); }, Indices{}) {}

  template <class Make, std::size_t... K>
  Pack(Make make, std::index_sequence<K...> /*parts*/) : part{make(K)...} {}

  CABSIM_PARTWISE(Pack, operator-(const Pack & a), -a.part[k])
  CABSIM_PARTWISE(Pack, operator+(const Pack & a, const Pack & b), a.part[k] + b.part[k])
  CABSIM_PARTWISE(Pack, operator-(const Pack & a, const Pack & b), a.part[k] - b.part[k])
  CABSIM_PARTWISE(Pack, operator*(const Pack & a, const Pack & b), a.part[k] * b.part[k])
  CABSIM_PARTWISE(Pack, operator/(const Pack & a, const Pack & b), quotient(a.part[k], b.part[k]))
  CABSIM_PARTWISE(Condition, operator<(const Pack & a, const Pack & b), a.part[k] < b.part[k])
  CABSIM_PARTWISE(Condition, operator<=(const Pack & a, const Pack & b), a.part[k] <= b.part[k])
  CABSIM_PARTWISE(Condition, operator>(const Pack & a, const Pack & b), b.part[k] < a.part[k])
  CABSIM_PARTWISE(Condition, operator>=(const Pack & a, const Pack & b), b.part[k] <= a.part[k])
  CABSIM_PARTWISE(Condition, operator==(const Pack & a, const Pack & b), a.part[k] == b.part[k])
  CABSIM_PARTWISE(Pack, abs(const Pack& a), xsimd::abs(a.part[k]))
  CABSIM_PARTWISE(Pack, sqrt(const Pack& a), exact_root(a.part[k]))
  CABSIM_PARTWISE(Pack, inverse_root(const Pack& a), one_over_root(a.part[k]))
  CABSIM_PARTWISE(Pack, floor(const Pack& a), xsimd::floor(a.part[k]))
  CABSIM_PARTWISE(Pack, sin(const Pack& a), xsimd::sin(a.part[k]))
  CABSIM_PARTWISE(Pack, cos(const Pack& a), xsimd::cos(a.part[k]))
  CABSIM_PARTWISE(Pack, min(const Pack& a, const Pack& b), xsimd::min(a.part[k], b.part[k]))
  CABSIM_PARTWISE(Pack, max(const Pack& a, const Pack& b), xsimd::max(a.part[k], b.part[k]))
  CABSIM_PARTWISE(Pack, mul_add(const Pack& a, const Pack& b, const Pack& c),
                  fused<false>(a.part[k], b.part[k], c.part[k]))
  CABSIM_PARTWISE(Pack, neg_mul_add(const Pack& a, const Pack& b, const Pack& c),
                  fused<true>(a.part[k], b.part[k], c.part[k]))
  CABSIM_PARTWISE(Pack, select(const Condition& when, const Pack& a, const Pack& b),
                  xsimd::select(when.part[k], a.part[k], b.part[k]))
};

#undef CABSIM_PARTWISE

}  // namespace cabsim::simd
