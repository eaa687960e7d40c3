// The little of the standard library that the kernels use. NVRTC has none, and the toolkit's
// headers are often missing or of another version on a user's machine.
#pragma once

#ifdef __CUDACC_RTC__

#ifndef offsetof
#define offsetof(type, member) __INTADDR__(&(((type*)0)->member))
#endif

namespace std {

using size_t = decltype(sizeof 0);
using ptrdiff_t = long;
using int32_t = int;
using int64_t = long;
using uint8_t = unsigned char;
using uint16_t = unsigned short;
using uint32_t = unsigned;
using uint64_t = unsigned long;

template <bool Value>
struct bool_constant {
  static constexpr bool value = Value;
  constexpr operator bool() const { return Value; }
};
using true_type = bool_constant<true>;
using false_type = bool_constant<false>;

template <class A, class B>
inline constexpr bool is_same_v = false;
template <class A>
inline constexpr bool is_same_v<A, A> = true;

template <class T>
inline constexpr bool is_floating_point_v =
    is_same_v<const T, const float> || is_same_v<const T, const double>;
template <class T>
inline constexpr bool is_empty_v = __is_empty(T);

template <class T>
concept floating_point = is_floating_point_v<T>;
template <class From, class To>
concept convertible_to = requires(From (&make)(), void (&take)(To)) { take(make()); };

template <bool First, class A, class B>
struct conditional {
  using type = A;
};
template <class A, class B>
struct conditional<false, A, B> {
  using type = B;
};
template <bool First, class A, class B>
using conditional_t = typename conditional<First, A, B>::type;

template <class T>
T without_qualifiers(const T&);
template <class T>
T& some();
template <class T>
using remove_cvref_t = decltype(without_qualifiers(some<T>()));

using ::abs, ::cos, ::exp, ::expm1, ::floor, ::fma, ::log, ::log1p, ::pow, ::sin, ::sqrt, ::tanh;

}  // namespace std

#endif
