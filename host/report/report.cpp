#include "host/report/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>
#include <map>

#include "host/output/folder.hpp"
#include "host/report/figures.hpp"
#include "host/report/gnuplot_script.hpp"
#include "host/report/page.hpp"
#include "host/support/text.hpp"
#include "host/system/process.hpp"

namespace cabsim {
namespace {

ProcessResult run_gnuplot(std::span<const DrawnFigure> figures,
                          const std::filesystem::path& folder) {
  const char* named = std::getenv("CABSIM_GNUPLOT");
  std::vector<std::string> command{named != nullptr && *named != '\0' ? named : "gnuplot",
                                   "--default-settings"};
  for (const DrawnFigure& drawn : figures) command.push_back(drawn.figure.name + ".gp");
  return run_process(command, folder);
}

/// Reads the picture. Returns whether it and its PDF file are whole.
bool read_picture(DrawnFigure& drawn, const std::filesystem::path& folder) {
  const auto svg = folder / (drawn.figure.name + ".svg");
  const auto pdf = folder / (drawn.figure.name + ".pdf");
  drawn.svg = is_present(svg) ? read_file(svg, SIZE_MAX) : "";
  return drawn.svg.find("</svg>") != std::string::npos &&
         (!is_present(pdf) || read_file(pdf, SIZE_MAX).find("%%EOF") != std::string::npos);
}

std::string cause_of_failure(const ProcessResult& gnuplot) {
  if (gnuplot.status == 0) return "gnuplot's output is cut short, so the disk may be full";
  std::string_view words = gnuplot.output;
  words = words.substr(0, words.find_last_not_of(" \n") + 1);
  words = words.substr(words.rfind('\n') + 1);
  if (words.empty()) return fmt::format("gnuplot failed with status {}", gnuplot.status);
  return "gnuplot failed: " + printable(last_characters(trim(words), 200));
}

/// Leaves the figures that were drawn whole, and returns what went wrong with the others.
std::string draw(std::vector<DrawnFigure>& figures, const std::filesystem::path& folder) {
  if (figures.empty()) return "";
  const int status = run_gnuplot(figures, folder).status;
  if (status == ProcessResult::not_found) {
    figures.clear();
    return "no figures were drawn, because gnuplot is missing. Install it (on Debian: "
           "gnuplot-nox), then run `cabsim report` on the results' folder.";
  }
  std::vector<DrawnFigure> whole;
  std::map<std::string, std::vector<std::string>> lost_by_cause;
  for (DrawnFigure& drawn : figures) {
    // An error ends gnuplot, so each figure then gets a run of its own.
    const ProcessResult own = status == 0 ? ProcessResult{} : run_gnuplot({&drawn, 1}, folder);
    if (own.status == 0 && read_picture(drawn, folder)) {
      whole.push_back(std::move(drawn));
      continue;
    }
    lost_by_cause[cause_of_failure(own)].push_back(drawn.figure.name);
    for (const char* extension : {".svg", ".pdf"})
      std::filesystem::remove(folder / (drawn.figure.name + extension));
  }
  figures = std::move(whole);
  std::string trouble;
  for (const auto& [cause, names] : lost_by_cause)
    trouble += fmt::format("{} could not be drawn, because {}. ", fmt::join(names, ", "), cause);
  return trouble.empty() ? "" : trouble + "`cabsim report` on the results' folder tries again.";
}

}  // namespace

std::string write_report(const Results& results, const std::filesystem::path& folder,
                         const std::string& progress) {
  const CellView cells(results);
  const auto figure_folder = folder / files::figures;
  std::filesystem::create_directory(figure_folder);
  std::vector<DrawnFigure> figures;
  for (const auto choose : {rival_figures, sweep_figures, time_figures, difference_figures}) {
    if (!progress.empty() && choose != rival_figures && choose != time_figures) continue;
    for (Figure& figure : choose(cells)) {
      if (!progress.empty()) {
        figure.title += " (partial)";
        figure.x_label += " (partial run)";
        for (Figure& panel : figure.panels) panel.x_label += " (partial run)";
      }
      write_file(figure_folder / (figure.name + ".dat"), gnuplot_data(figure));
      write_file(figure_folder / (figure.name + ".gp"), gnuplot_script(figure));
      figures.push_back({std::move(figure)});
    }
  }
  std::string trouble = draw(figures, figure_folder);
  write_file(folder / files::report, report_page(results, figures, trouble, progress));
  return trouble;
}

Preview preview_of(const Results& results) {
  constexpr std::size_t table_rows = 60;
  const CellView cells(results);
  std::vector<Figure> figures = sweep_figures(cells);
  if (figures.empty()) figures = time_figures(cells);
  if (figures.empty()) return {.table = html_table(results, table_rows)};
  const Figure& figure = figures.front();
  return {.table = html_table(results, table_rows),
          .title = figure.title,
          .caption = figure.caption,
          .name = figure.name,
          .script = gnuplot_script(figure),
          .data = gnuplot_data(figure)};
}

}  // namespace cabsim
