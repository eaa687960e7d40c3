#include "host/report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <map>

#include "host/output/text_table.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 54rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { margin-bottom: 0; } h2 { margin-top: 2.2rem; border-bottom: 1px solid #ddd; } h3 { margin-bottom: .3rem; }
figure { margin: 0 0 2rem; } img { width: 100%; max-width: 48rem; }
figcaption, .quiet { color: #555; font-size: .9rem; }
.warning { border-left: 4px solid #E69F00; background: #fff8e8; padding: .5rem .9rem; margin: .6rem 0; }
.scroll { overflow: auto; max-height: 36rem; }
table { border-collapse: collapse; font-size: .88rem; font-variant-numeric: tabular-nums; white-space: nowrap; width: 100%; }
th, td { padding: .2rem .6rem; text-align: left; } .number { text-align: right; }
th { position: sticky; top: 0; background: #fff; box-shadow: 0 1px #888; } tr:nth-child(even) { background: #f5f6f7; }
pre { background: #f5f6f7; padding: .8rem; overflow: auto; font-size: .85rem; }
</style>
)";

std::string html_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const bool special = std::string_view("<>&\"'").find(c) != std::string_view::npos;
    escaped += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return escaped;
}

/// An image cannot run scripts, whatever its SVG holds.
std::string svg_url(std::string_view svg) {
  std::string url = "data:image/svg+xml,";
  for (const char c : svg) {
    const auto byte = static_cast<unsigned char>(c);
    const bool special =
        byte < 0x20 || byte > 0x7E || std::string_view("\"#%&<>").find(c) != std::string_view::npos;
    url += special ? fmt::format("%{:02X}", byte) : std::string(1, c);
  }
  return url;
}

std::string warnings_section(const Results& results) {
  constexpr std::size_t most_listed = 200;
  std::map<std::string, std::vector<const Warning*>> by_kind;
  for (const Warning& warning : results.warnings) by_kind[warning.kind].push_back(&warning);
  std::string html = by_kind.empty() ? "" : "<h2>Warnings</h2>\n";
  for (const auto& [kind, warnings] : by_kind) {
    html += "<div class=\"warning\">" + html_text(warnings.front()->message);
    if (warnings.size() > 1) {
      html +=
          fmt::format("<details><summary>{} more like this</summary><ul>\n", warnings.size() - 1);
      for (std::size_t i = 1; i < std::min(warnings.size(), most_listed); ++i)
        html += "<li>" + html_text(warnings[i]->message) + "</li>\n";
      html += warnings.size() > most_listed ? "</ul>The rest are in results.h5.</details>"
                                            : "</ul></details>";
    }
    html += "</div>\n";
  }
  return html;
}

std::string html_of(const TextTable& table) {
  std::string html = "<table>\n";
  for (const auto& row : table.rows) {
    html += "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i) {
      html += fmt::format("<{0}{1}>{2}</{0}>", &row == table.rows.data() ? "th" : "td",
                          i < table.text_columns ? "" : " class=\"number\"", html_text(row[i]));
    }
    html += "</tr>\n";
  }
  return html + "</table>";
}

std::string metrics_section(const Results& results) {
  if (results.metrics.rows() == 0) return "";
  return "<h2>Metrics at the horizon</h2>\n<div class=\"scroll\">" +
         html_of(metrics_table(results, 2000)) + "</div>\n";
}

std::string table_section(const Results& results) {
  return fmt::format(
      "<h2>Regret at the horizon</h2>\n<div class=\"scroll\">{}</div>\n"
      "<p class=\"quiet\">5%, median and 95% are quantiles over seeds. "
      "summary.csv has {} with every parameter.</p>\n",
      html_table(results, 2000), count_of(results.summary.rows(), "row"));
}

}  // namespace

std::string html_table(const Results& results, std::size_t most_rows) {
  return html_of(summary_table(results, most_rows));
}

std::string report_page(const Results& results, const std::vector<DrawnFigure>& figures,
                        const std::string& trouble, const std::string& progress) {
  std::string html = fmt::format(
      "{0}<title>{1}</title>\n<h1>{1}</h1>\n<p class=\"quiet\">{2} × {3} · base seed {4} · {5} · "
      "cabsim {6}</p>\n",
      page_head, html_text(results.name) + (progress.empty() ? "" : " (partial)"),
      count_of(results.axes.rows(), "cell"),
      (std::cmp_less(std::ranges::min(results.summary.integers("seeds")), results.seeds) ? "up to "
                                                                                         : "") +
          count_of(results.seeds, "seed"),
      results.base_seed, html_text(results.backend), html_text(results.version));
  if (!progress.empty()) html += "<div class=\"warning\">" + html_text(progress) + "</div>\n";
  html +=
      warnings_section(results) + (figures.empty() && trouble.empty() ? "" : "<h2>Figures</h2>\n");
  if (!trouble.empty()) html += "<div class=\"warning\">" + html_text(trouble) + "</div>\n";
  for (const auto& [figure, svg] : figures) {
    html += fmt::format(
        "<figure><h3>{0}</h3><img alt=\"{0}\" src=\"{1}\">\n<figcaption>{2} Files: "
        "figures/{3}.*</figcaption></figure>\n",
        html_text(figure.title), svg_url(svg), html_text(figure.caption), figure.name);
  }
  html += (progress.empty() ? table_section(results) + metrics_section(results) : "") +
          "<h2>The study</h2>\n";
  for (const std::string& note : results.notes) html += "<p>" + html_text(note) + "</p>\n";
  html += "<pre>" + html_text(results.study) + "</pre>\n";
  for (const std::string& change : results.overrides)
    html += "<pre>--set " + html_text(change) + "</pre>\n";
  return html + "</html>\n";
}

}  // namespace cabsim
