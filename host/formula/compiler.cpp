#include "host/formula/compiler.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/formula/graph/lowering.hpp"
#include "host/formula/passes/blame.hpp"
#include "host/formula/passes/passes.hpp"

namespace cabsim::formula {

/// Code, and how a cell's numbers become its constants.
struct Template {
  Assumptions assumptions;
  std::shared_ptr<const Code> code;
  std::shared_ptr<const Findings> findings;
  Calculation constants;
  Calculation parameters;
  Calculation at_origin;
};

namespace {

Template template_for(const Request& request) {
  const Build& build = request.build;
  Assumptions assumptions(request.inputs);
  Translation translation = request.translate(assumptions);
  Form form = std::move(translation.form);
  if (build.is_float32) form = widen_whole_numbers(form, assumptions);
  form = compensate_running_sums(form, build.is_float32);
  if (build.rewrites.fuses) form = fuse(form, assumptions);
  if (request.probe_slot) form = add_probes(form, *request.probe_slot, translation.findings.faults);
  Lowered lowered = lower(form);
  lowered.code.probes = request.probe_slot == loss_fault;
  return {std::move(assumptions),
          std::make_shared<const Code>(std::move(lowered.code)),
          std::make_shared<const Findings>(std::move(translation.findings)),
          Calculation(lowered.constants),
          std::move(translation.parameters),
          std::move(translation.at_origin)};
}

Compiled bound_to_cell(const Template& found, const Request& request) {
  Compiled compiled{{found.code}, found.findings};
  const std::vector<double> values = found.parameters(request.inputs);
  for (std::size_t k = 0; k < values.size() / 2; ++k) {
    compiled.parameter_values.push_back(values[2 * k]);
    const Parameter& one = request.parameters.at(k);
    if (values[2 * k + 1] == 0 || !one.script) continue;
    one.script->source.refuse(
        0,
        fmt::format("{} is not finite with d = {} and T = {:g}", one.name, request.build.dimension,
                    request.build.horizon),
        "look for a division by 0, or a root or logarithm of a negative number");
  }
  compiled.bound.constants = found.constants(request.inputs);
  for (const double at_origin : found.at_origin(request.inputs)) compiled.at_origin = at_origin;
  return compiled;
}

std::string key_of(const Request& request) {
  const Build& build = request.build;
  const Rewrites& on = build.rewrites;
  std::string key = fmt::format("{} {} {} {:d}{:d}{:d}{:d} {}", request.key, build.dimension,
                                build.is_float32, on.unrolls, on.multiplies_powers,
                                on.joins_exponentials, on.fuses, request.probe_slot.value_or(-1));
  for (const Parameter& one : request.parameters) {
    key += fmt::format(" {}={}", one.name, fmt::ptr(one.script.get()));
    if (one.array) key += fmt::format("[{}]", fmt::join(one.array->shape, ","));
  }
  return key;
}

}  // namespace

class Cache {
 public:
  std::map<std::string, std::vector<Template>> templates;
};

std::shared_ptr<Cache> make_cache() { return std::make_shared<Cache>(); }

Form simplify(Form form, const Rewrites& rewrites) {
  if (rewrites.unrolls) form = unroll_short_loops(form);
  if (rewrites.multiplies_powers) form = multiply_out_powers(form);
  if (rewrites.joins_exponentials) form = join_exponentials(form);
  return form;
}

Compiled compile(Request request, Cache* cache) {
  // Where each cell has a shape of its own, the older ones are not worth trying.
  constexpr std::size_t most_tried = 32;
  for (const Parameter& one : request.parameters) {
    if (one.array)
      request.inputs.insert(request.inputs.end(), one.array->numbers.begin(),
                            one.array->numbers.end());
    if (!one.array) request.inputs.push_back(one.number);
  }
  if (cache == nullptr) return bound_to_cell(template_for(request), request);
  std::vector<Template>& known = cache->templates[key_of(request)];
  const auto found = std::ranges::find_if(
      known, [&](const Template& one) { return one.assumptions.hold_for(request.inputs); });
  if (found != known.end()) return bound_to_cell(*found, request);
  known.insert(known.begin(), template_for(request));
  if (known.size() > most_tried) known.pop_back();
  return bound_to_cell(known.front(), request);
}

}  // namespace cabsim::formula
