// Functions of packs that take any argument, as formulas need. Each takes the kernels' fast form,
// and mends the rare lanes that it cannot serve.
#pragma once

#include "kernels/formula/total.hpp"
#include "kernels/simd/elementary.hpp"
#include "kernels/simd/shuffles.hpp"

namespace cabsim::simd {

/// The estimate of `quotient` turns a divisor of 0 or ∞ into a NaN, and a check for that costs more
/// than the divider.
template <class T, class Arch, std::size_t Parts, class Real = Pack<T, Arch, Parts>>
inline Real total_divide(const Pack<T, Arch, Parts>& a, const Pack<T, Arch, Parts>& b) {
  return by_parts<Real>([&](auto k) { return exact_quotient(a.part[k], b.part[k]); });
}

#ifdef __SSE2__
// Not xsimd's, whose versions differ in which operand a NaN gives.
template <class T, class Arch, std::size_t Parts, class Real = Pack<T, Arch, Parts>>
inline Real larger_or_second(const Pack<T, Arch, Parts>& a, const Pack<T, Arch, Parts>& b) {
  return by_parts<Real>([&](auto k) -> typename Real::Batch {
    if constexpr (sizeof(T) == 4) {
      return CABSIM_X86(max_ps)(a.part[k], b.part[k]);
    } else {
      return CABSIM_X86(max_pd)(a.part[k], b.part[k]);
    }
  });
}

template <class T, class Arch, std::size_t Parts, class Real = Pack<T, Arch, Parts>>
inline Real smaller_or_second(const Pack<T, Arch, Parts>& a, const Pack<T, Arch, Parts>& b) {
  return by_parts<Real>([&](auto k) -> typename Real::Batch {
    if constexpr (sizeof(T) == 4) {
      return CABSIM_X86(min_ps)(a.part[k], b.part[k]);
    } else {
      return CABSIM_X86(min_pd)(a.part[k], b.part[k]);
    }
  });
}

#endif

/// A loop, since these functions are long.
template <class T, class Arch, std::size_t Parts, class Function>
inline Pack<T, Arch, Parts> from_library(Pack<T, Arch, Parts> x, Function function) {
#pragma GCC unroll 1
  for (std::size_t k = 0; k < Parts; ++k) x.part[k] = function(x.part[k]);
  return x;
}

/// Beyond `exp`'s range, the square of e^(x/2) overflows or underflows as it should.
template <class T, class Arch, std::size_t Parts, class Real = Pack<T, Arch, Parts>>
inline Real total_exp(const Pack<T, Arch, Parts>& x) {
  const auto ordinary = abs(x) < Real(math::exponent_limit<T>);
  const Real root = exp(select(ordinary, x, x * Real(0.5)));
  return select(ordinary, root, select(formula::is_number(x), root * root, x));
}

template <class T, class Arch, std::size_t Parts, class Real = Pack<T, Arch, Parts>>
inline Real total_expm1(const Pack<T, Arch, Parts>& x) {
  const auto ordinary = x < Real(math::exponent_limit<T>);
  const Real fast = expm1(x);
  return any(!ordinary) ? select(ordinary, fast, total_exp(x)) : fast;
}

/// `fast` is ln x where x is positive and finite.
template <class Real, class T = typename Real::Lane>
inline Real mend_logarithm(const Real& x, const Real& fast) {
  using Limits = std::numeric_limits<T>;
  const auto ordinary = x > Real(0) && x <= Real(Limits::max());
  if (!any(!ordinary)) return fast;
  const Real odd = select(x == Real(0), Real(-Limits::infinity()), Real(Limits::quiet_NaN()));
  return select(ordinary, fast, select(x > Real(0), x, odd));
}

template <class T, class Arch, std::size_t Parts, class Real = Pack<T, Arch, Parts>>
inline Real total_log(const Pack<T, Arch, Parts>& x) {
  return mend_logarithm(x, log_positive(x));
}

template <class T, class Arch, std::size_t Parts, class Real = Pack<T, Arch, Parts>>
inline Real total_log1p(const Pack<T, Arch, Parts>& x) {
  return mend_logarithm(x + Real(1), log1p(x));
}

/// A negative base needs a whole exponent.
template <class T, class Arch, std::size_t Parts, class Real = Pack<T, Arch, Parts>>
inline Real total_power(const Pack<T, Arch, Parts>& a, const Pack<T, Arch, Parts>& b) {
  const Real size =
      select(b == Real(0) || abs(a) == Real(1), Real(1), total_exp(b * total_log(abs(a))));
  const Real half = b * Real(0.5);
  const Real of_negative = select(floor(b) == b, select(floor(half) == half, size, -size),
                                  select(a < Real(-std::numeric_limits<T>::max()), size,
                                         Real(std::numeric_limits<T>::quiet_NaN())));
  return select(a < Real(0), of_negative, size);
}

}  // namespace cabsim::simd
