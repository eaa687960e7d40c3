// The passes over a formula's typed form.
#pragma once

#include "host/formula/graph/calculation.hpp"
#include "host/formula/graph/form.hpp"

namespace cabsim::formula {

// The rewrites. Each may change a last digit and nothing else, and can be left out.

/// Writes out short loops, whose turns then have literal indices.
Form unroll_short_loops(const Form& form);
/// x**3 becomes x·x·x.
Form multiply_out_powers(const Form& form);
/// log(exp(a) + exp(b)) becomes logaddexp(a, b), which cannot overflow.
Form join_exponentials(const Form& form);
/// Takes fewer instructions, and walks the arrays less often.
Form fuse(const Form& form, Assumptions& assumptions);

// These are part of what a formula means.

/// In a float32 study: whole numbers that may pass 2²⁴ are kept and worked out in float64.
Form widen_whole_numbers(const Form& form, Assumptions& assumptions);
/// What is added to from round to round keeps the digits that rounding would lose. A float64 array
/// has enough without that.
Form compensate_running_sums(const Form& form, bool is_float32);

/// For a learner that 1.1 saved, whose loops are written out.
Form put_plain_plays_first(const Form& form);

}  // namespace cabsim::formula
