#include <fmt/format.h>

#include "host/formula/language/parts.hpp"

namespace cabsim::formula {
namespace {

Value factored(const Invocation& call, Op op, std::vector<Value> operands, Sizes sizes) {
  const Value result = call.graph.make(op, std::move(operands), sizes);
  if (traits_of(op).fault != nullptr && result->size > 0) call.context.require(result, call.site);
  return result;
}

Term solution(const Invocation& call, const Term& right) {
  const int n = call[0].square_matrix(call.name);
  if (right.shape.empty() || right.shape[0] != n) {
    refuse_shape(call.site,
                 fmt::format("solve cannot join {} and {}", call[0].type(), right.type()),
                 fmt::format("give it a vector of {0}, or a matrix of {0} rows", n));
  }
  return {
      factored(call, op_of<op::Solve>, {call[0].value, right.value}, {n, right.value->size / n}),
      right.shape};
}

Term inverse(const Invocation& call) {
  call[0].square_matrix(call.name);
  const Shape& shape = call[0].shape;
  return solution(
      call, {put(zeros_like(call[0].value), call.graph.literal(1), diagonal_of(shape)), shape});
}

Term cholesky(const Invocation& call) {
  const int n = call[0].square_matrix(call.name);
  return {factored(call, op_of<op::Cholesky>, {call[0].value}, {n}), call[0].shape};
}

Term eigh(const Invocation& call) {
  const int n = call[0].square_matrix(call.name);
  const Value both = factored(call, op_of<op::Eigh>, {call[0].value}, {n});
  return {.items = {{take(both, run_of(0, n, both->size)), {n}},
                    {take(both, run_of(n, n * n, both->size)), {n, n}}}};
}

Term trace_of(const Invocation& call) {
  if (call[0].shape.size() != 2) call[0].square_matrix(call.name);
  return {sum_of(take(call[0].value, diagonal_of(call[0].shape)))};
}

Term dot(const Invocation& call) {
  const bool has_number = call[0].shape.empty() || call[1].shape.empty();
  return apply_operator(call.context, has_number ? "*" : "@", call.site, call[0], call[1]);
}

}  // namespace

Term matrix_product(const Argument& a, const Argument& b, const Site& site) {
  if (a.array("\"@\"").shape.empty() || b.array("\"@\"").shape.empty() ||
      a.shape.back() != b.shape.front()) {
    refuse_shape(site, fmt::format("{} cannot be multiplied by {}", a.type(), b.type()),
                 "make the first's last length the second's first, perhaps with .T. For a number "
                 "use *");
  }
  if (a.is_condition && b.is_condition) {
    site.refuse("NumPy's product of two arrays of conditions is True or False, and no count",
                "write (1 * a) @ b to count, and compare that with 0 for NumPy's answer");
  }
  std::vector<double> lengths(a.shape.begin(), a.shape.end() - 1);
  lengths.insert(lengths.end(), b.shape.begin() + 1, b.shape.end());
  const Shape shape = checked_shape(lengths, site);
  if (a.value->size == 0 || b.value->size == 0)
    return {a.value.graph().literal(0, size_of(shape)), shape};
  return {product(a.value, b.value, a.shape.back()), shape};
}

Term transpose_of(const Term& x) {
  if (x.shape.size() < 2) return x;
  const bool is_line = x.shape[0] == 1 || x.shape[1] == 1;
  return {is_line ? x.value : transposed(x.value, x.shape[0]),
          {x.shape[1], x.shape[0]},
          x.is_condition};
}

Functions matrix_functions() {
  return {{"dot", {{2, 2, "dot(a, b)"}, dot}},
          {"trace", {{1, 1, "trace(A)"}, trace_of}},
          {"solve",
           {{2, 2, "solve(A, b)"}, [](const Invocation& call) { return solution(call, call[1]); }}},
          {"inv", {{1, 1, "inv(A)"}, inverse}},
          {"cholesky", {{1, 1, "cholesky(A)"}, cholesky}},
          {"eigh", {{1, 1, "values, vectors = eigh(A)"}, eigh}}};
}

}  // namespace cabsim::formula
