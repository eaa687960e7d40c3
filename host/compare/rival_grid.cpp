#include "host/compare/rival_grid.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/study/toml_reader.hpp"

namespace cabsim {
namespace {

struct Axis {
  const char* name;
  std::vector<double> factors;  ///< of the default
  const char* most = nullptr;
};

const Axis steps{"eta", {0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100}};
const Axis delta_factors{"delta", {0.03, 0.1, 0.3, 1, 3, 10, 30}, "0.9 / c"};
/// Two plays can lie much closer together, unless their values have noise.
const Axis gaps{"delta", {0.001, 0.01, 0.1, 1, 10, 100}, "0.9 / c"};
const Axis curvings{"curving", {0.1, 0.3, 1, 3, 10}};

std::string times_the_theorems(const Axis& axis) {
  return fmt::format("[{{ kind = 'theorem', factor = {} }}]",
                     fmt::join(axis.factors, " }, { kind = 'theorem', factor = "));
}

std::string lines_for(const LearnerEntry& entry) {
  if (entry.name == "flaxman")
    return fmt::format("step = {}\ndelta = {}\ntune = ['step', 'delta']\n",
                       times_the_theorems(steps), times_the_theorems(delta_factors));
  if (entry.file == nullptr || entry.file->about("source").starts_with("cabsim")) return "";
  std::string lines;
  std::vector<std::string> names;
  for (const Node& usual : entry.file->defaults().items) {
    for (const Axis* axis :
         {&steps, entry.feedback == FeedbackKind::one_point ? &delta_factors : &gaps, &curvings}) {
      if (usual.parameter_name() != axis->name) continue;
      names.push_back(fmt::format("'{}_factor'", axis->name));
      std::string value = fmt::format("{}_factor * ({})", axis->name, usual.spelling());
      if (axis->most != nullptr) value = fmt::format("min({}, {})", value, axis->most);
      lines += fmt::format("parameters.{0} = '{1}'\nparameters.{0}_factor = [{2}]\n", axis->name,
                           value, fmt::join(axis->factors, ", "));
    }
  }
  return names.empty() ? "" : fmt::format("{}tune = [{}]\n", lines, fmt::join(names, ", "));
}

}  // namespace

std::vector<Node> rival_grid(const LearnerEntry& entry) {
  return read_toml("[[learner]]\n" + lines_for(entry), "compare").items.at(0).items.at(0).items;
}

}  // namespace cabsim
