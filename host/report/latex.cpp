#include "host/report/latex.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "cabsim/error.hpp"

#include "host/report/cell_view.hpp"
#include "host/support/spelling.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

using Texts = std::vector<std::string>;

/// Returns its place.
std::size_t add_once(Texts& texts, const std::string& text) {
  if (std::ranges::count(texts, text) == 0) texts.push_back(text);
  return static_cast<std::size_t>(std::ranges::find(texts, text) - texts.begin());
}

/// The cells that have the comparator or the metric, each with its mean and interval.
std::map<std::size_t, Point> estimates_of(const CellView& cells, const LatexOptions& options) {
  const bool is_metric = !options.metric.empty();
  const Table& table = is_metric ? cells.results.metrics : cells.results.summary;
  const std::string& wanted = is_metric ? options.metric : options.comparator;
  const char* kind = is_metric ? "metric" : "comparator";
  std::map<std::size_t, Point> estimates;
  Texts known;
  // A metric's last row is that of the horizon.
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto cell = static_cast<std::size_t>(table.integers("cell")[row]);
    add_once(known, table.texts(kind)[row]);
    if (wanted.empty() ? row != cells.main_row(cell) : table.texts(kind)[row] != wanted) continue;
    estimates[cell] = {0, table.reals(is_metric ? "mean" : "mean_regret")[row],
                       table.reals("ci_low")[row], table.reals("ci_high")[row]};
  }
  if (!estimates.empty()) return estimates;
  throw InputError(
      fmt::format("--{}", kind), fmt::format("the results have no {} {}", kind, in_quotes(wanted)),
      known.empty() ? "add it under [metrics], and run the study again" : suggest(wanted, known));
}

std::optional<std::size_t> axis_of_columns(const CellView& cells, const std::string& wanted) {
  constexpr std::size_t most_by_default = 6;
  Texts names;
  std::optional<std::size_t> found;
  for (std::size_t axis = 0; axis < cells.axis_count(); ++axis) {
    const std::string& name = names.emplace_back(cells.axis_name(axis));
    const Texts& all = cells.results.axes.texts(name);
    const std::set<std::string> values(all.begin(), all.end());
    const bool suits =
        axis > 0 && name != "algorithm" && !values.contains("") && values.size() <= most_by_default;
    if (wanted.empty() ? suits : wanted == name) found = axis;
  }
  if (found || wanted.empty() || wanted == "none") return found;
  names.emplace_back("none");
  throw InputError("--columns", "the study has no axis " + in_quotes(wanted),
                   suggest(wanted, names));
}

/// The axes that tell the rows apart. `algorithm` often repeats the learner's name.
std::vector<std::size_t> axes_of_rows(const CellView& cells, std::optional<std::size_t> across) {
  std::vector<std::size_t> axes;
  for (std::size_t axis = 0; axis < cells.axis_count(); ++axis) {
    bool says_more = axis == 0;
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
      says_more = says_more || (!cells.value(cell, axis).empty() &&
                                cells.value(cell, axis) != cells.value(cell, 0));
    if (says_more && axis != across) axes.push_back(axis);
  }
  return axes;
}

std::string latex_line(const Texts& fields) {
  return fmt::format("{} \\\\\n", fmt::join(fields, " & "));
}

std::string legend_of(const CellView& cells, const LatexOptions& options) {
  const Table::Integers& seeds = cells.results.summary.integers("seeds");
  const auto [fewest, most] = std::ranges::minmax(seeds);
  const std::string what = !options.metric.empty()       ? options.metric
                           : !options.comparator.empty() ? "regret against " + options.comparator
                                                         : cells.regret_label();
  return fmt::format(
      "% Mean {} at the horizon, and half the width of its 95% interval, over {}{}.\n% It needs "
      "\\usepackage{{booktabs}}.\n",
      printable(what), fewest < most ? fmt::format("{} to ", fewest) : "",
      count_of(static_cast<std::size_t>(most), "seed"));
}

}  // namespace

std::string latex_text(std::string_view text) {
  // A row may not start with [ or *, and the default font prints < > | and " as other signs.
  static const std::map<std::string_view, std::string_view> spelled{{"\\", R"(\textbackslash{})"},
                                                                    {"~", R"(\textasciitilde{})"},
                                                                    {"^", R"(\textasciicircum{})"},
                                                                    {"<", R"(\textless{})"},
                                                                    {">", R"(\textgreater{})"},
                                                                    {"|", R"(\textbar{})"},
                                                                    {"\"", R"(\texttt{"})"},
                                                                    {"`", R"(\textasciigrave{})"},
                                                                    {"[", "{[}"},
                                                                    {"*", "{*}"},
                                                                    {"ℓ", R"($\ell$)"},
                                                                    {"√", R"($\surd$)"},
                                                                    {"α", R"($\alpha$)"},
                                                                    {"β", R"($\beta$)"},
                                                                    {"γ", R"($\gamma$)"},
                                                                    {"δ", R"($\delta$)"},
                                                                    {"ε", R"($\varepsilon$)"},
                                                                    {"η", R"($\eta$)"},
                                                                    {"θ", R"($\theta$)"},
                                                                    {"κ", R"($\kappa$)"},
                                                                    {"λ", R"($\lambda$)"},
                                                                    {"μ", R"($\mu$)"},
                                                                    {"ρ", R"($\rho$)"},
                                                                    {"σ", R"($\sigma$)"},
                                                                    {"τ", R"($\tau$)"}};
  const std::string plain = printable(text);
  std::string escaped;
  for (std::string_view rest = plain; !rest.empty();) {
    const std::string_view one = first_characters(rest, 1);
    rest.remove_prefix(one.size());
    if (one.find_first_of("#$%&_{}") == 0) escaped += '\\';
    escaped += spelled.contains(one) ? spelled.at(one) : one;
    if (one == "-" && rest.starts_with('-')) escaped += "{}";
  }
  return escaped;
}

std::string latex_estimate(double mean, double margin) {
  if (std::isnan(mean)) return "NaN";
  if (std::isinf(mean)) return mean > 0 ? R"($\infty$)" : R"($-\infty$)";
  const auto order_of = [](double x) {
    return x > 0 ? static_cast<int>(std::floor(std::log10(x))) : 0;
  };
  // A margin that only rounding has made is left out.
  const bool has_margin = std::isfinite(margin) && margin > 1e-9 * std::abs(mean);
  const int order = order_of(std::max(std::abs(mean), has_margin ? margin : 0));
  const int last_place = has_margin ? order_of(margin * (1 + 1.0 / 199)) - 1 : order - 3;
  const int power = order >= 6 || order <= -4 ? order : 0;
  const auto shown = [&](double x) {
    const double rounded =
        std::round(x / std::pow(10, last_place)) * std::pow(10, last_place - power);
    return fmt::format("{:.{}f}", rounded + 0.0, std::max(power - last_place, 0));
  };
  const std::string text = has_margin ? shown(mean) + R"( \pm )" + shown(margin) : shown(mean);
  if (power == 0) return "$" + text + "$";
  return fmt::format(R"(${} \cdot 10^{{{}}}$)", has_margin ? "(" + text + ")" : text, power);
}

std::string latex_table(const Results& results, const LatexOptions& options) {
  if (!options.metric.empty() && !options.comparator.empty())
    throw InputError("--metric", "a metric has no comparator", "leave out --comparator");
  const CellView cells(results);
  const auto across = axis_of_columns(cells, options.columns);
  const auto axes = axes_of_rows(cells, across);
  const auto estimates = estimates_of(cells, options);
  std::set<std::string> doubts{"left-domain", "capped", "uncorrected"};
  if (options.metric.empty()) doubts.insert({"heavy-tail", "rounding", "optimum-gap"});
  std::set<std::size_t> doubted;
  Texts kinds;
  for (const Warning& warning : results.warnings) {
    const auto cell = static_cast<std::size_t>(warning.cell);
    if (!doubts.contains(warning.kind) || !estimates.contains(cell)) continue;
    doubted.insert(cell);
    add_once(kinds, warning.kind);
  }

  Texts titles;
  std::vector<Texts> rows;
  std::map<Texts, std::size_t> row_of;
  for (const auto& [cell, point] : estimates) {
    Texts names;
    for (const std::size_t axis : axes) names.push_back(latex_text(cells.value(cell, axis)));
    const auto [row, is_new] = row_of.try_emplace(names, rows.size());
    if (is_new) rows.push_back(names);
    const std::string title = !across        ? (options.metric.empty() ? "regret" : options.metric)
                              : *across == 0 ? cells.value(cell, 0)
                              : cells.value(cell, *across).empty()
                                  ? "no " + cells.axis_name(*across)
                                  : cells.axis_name(*across) + " = " + cells.value(cell, *across);
    const std::size_t column = axes.size() + add_once(titles, latex_text(title));
    Texts& fields = rows[row->second];
    fields.resize(std::max(fields.size(), column + 1));
    fields[column] = latex_estimate(point.y, (point.high - point.low) / 2) +
                     (doubted.contains(cell) ? R"($^\dagger$)" : "");
  }

  Texts header;
  for (const std::size_t axis : axes) header.push_back(latex_text(cells.axis_name(axis)));
  header.insert(header.end(), titles.begin(), titles.end());
  std::string text = legend_of(cells, options);
  if (!kinds.empty())
    text += fmt::format("% A dagger marks a cell with a warning: {}.\n", fmt::join(kinds, ", "));
  text += fmt::format("\\begin{{tabular}}{{{}{}}}\n\\toprule\n{}\\midrule\n",
                      std::string(axes.size(), 'l'), std::string(titles.size(), 'r'),
                      latex_line(header));
  for (Texts& fields : rows) {
    fields.resize(header.size());
    text += latex_line(fields);
  }
  return text + "\\bottomrule\n\\end{tabular}\n";
}

}  // namespace cabsim
