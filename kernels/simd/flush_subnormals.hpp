#pragma once

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

namespace cabsim::simd {

/// Treats subnormal numbers as 0 on this thread while it lives. Powers of a scale near v_min are
/// subnormal, and x86 processors take up to a hundred times longer over those.
class FlushSubnormals {
 public:
#ifdef __x86_64__
  FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | flush_results | flush_inputs); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_inputs = 0x40;
  unsigned saved_;
#endif
};

}  // namespace cabsim::simd
