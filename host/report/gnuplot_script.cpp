#include "host/report/gnuplot_script.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/report/figures.hpp"
#include "host/report/gnuplot_axes.hpp"
#include "host/support/text.hpp"

namespace cabsim {
namespace {

constexpr std::size_t longest_text = 100;

/// Okabe and Ito's palette, without its yellow, and then darker colours. Marks and dashes differ
/// too.
constexpr std::string_view line_styles = R"(set linetype 1 lc rgb '#0072B2' lw 2 pt 7
set linetype 2 lc rgb '#D55E00' lw 2 pt 5
set linetype 3 lc rgb '#009E73' lw 2 pt 9
set linetype 4 lc rgb '#CC79A7' lw 2 pt 13
set linetype 5 lc rgb '#E69F00' lw 2 pt 11 dt (8,3)
set linetype 6 lc rgb '#56B4E9' lw 2 pt 6 dt (3,2)
set linetype 7 lc rgb '#000000' lw 2 pt 4 dt (8,2,2,2)
set linetype 8 lc rgb '#332288' lw 2 pt 1 dt (3,2)
set linetype 9 lc rgb '#999933' lw 2 pt 8
set linetype 10 lc rgb '#882255' lw 2 pt 10 dt (8,3)
set linetype 11 lc rgb '#777777' lw 2 pt 12
set linetype 12 lc rgb '#8C510A' lw 2 pt 2 dt (8,2,2,2)
set linetype 13 lc rgb '#E7298A' lw 2 pt 3
set linetype 14 lc rgb '#117733' lw 2 pt 14 dt (3,2)
set linetype 15 lc rgb '#0072B2' lw 2 pt 4 dt (2,3)
set linetype 16 lc rgb '#D55E00' lw 2 pt 6 dt (2,3)
set linetype 17 lc rgb '#009E73' lw 2 pt 12 dt (8,2,2,2)
set linetype 18 lc rgb '#CC79A7' lw 2 pt 1 dt (8,3)
set linetype 19 lc rgb '#E69F00' lw 2 pt 15
set linetype 20 lc rgb '#56B4E9' lw 2 pt 5
set linetype 21 lc rgb '#000000' lw 2 pt 9
set border 3 lc rgb '#444444'
set tics nomirror out scale 0.6,0.3 textcolor rgb '#222222'
set grid lt 1 lw 0.5 lc rgb '#E3E3E3'
set style fill transparent solid 0.18 noborder
set errorbars 0.6
)";

std::size_t widest_category(const Figure& figure) {
  std::size_t widest = 0;
  for (const std::string& category : figure.categories)
    widest = std::max(widest, display_width(category));
  return std::min(widest, longest_text);
}

/// The rows' names are labels, since gnuplot takes a tic's text for a format.
std::string plot_rows(const Figure& figure) {
  std::string labels = "unset label\n";
  for (std::size_t row = 0; row < figure.categories.size(); ++row) {
    labels += fmt::format("set label {} at graph 0, first {} right offset -1,0 noenhanced\n",
                          gnuplot_text(figure.categories[row]), row);
  }
  return value_axis('x', figure) + labels +
         fmt::format("set lmargin {:.0f}\n",
                     3 + 0.8 * static_cast<double>(widest_category(figure))) +
         fmt::format(
             "set xlabel {} noenhanced\nset yrange [{}:-0.6]\nset ytics 1 format '' scale 0\nunset "
             "key\n"
             "plot data using (f($2)):1:(f($3)):(f($4)) with xerrorbars lt 1 ps 0.7\n",
             gnuplot_text(figure.y_label), static_cast<double>(figure.categories.size()) - 0.4);
}

/// Among many curves, colours alone would not do. Their marks take turns along them.
std::string stroke(const Figure& figure, std::size_t look, std::size_t looks) {
  if (figure.style == Figure::Style::bars) return fmt::format("linespoints lt {} ps 0.7", look + 1);
  if (looks <= usual_lines) return fmt::format("lines lt {}", look + 1);
  return fmt::format("linespoints lt {} ps 0.8 pointinterval {}", look + 1, 4 + look % 3);
}

/// What `plot` takes for a line's interval and for the line, which is block `index` of the data.
std::string line_parts(const Figure& figure, std::size_t index, std::size_t look, std::size_t looks,
                       const std::string& title) {
  const bool bands = figure.style == Figure::Style::bands;
  return fmt::format(
      "data index {0} using {1} lt {2} {3}notitle, \\\n     data index {0} using 1:(f($2)) with "
      "{4} {5}",
      index,
      bands ? "1:(f($3)):(f($4)) with filledcurves" : "1:(f($2)):(f($3)):(f($4)) with yerrorbars",
      look + 1, bands ? "" : "dt 1 pt 0 ", stroke(figure, look, looks), title);
}

std::string plot_on_axes(const Figure& figure, const std::vector<std::string>& parts) {
  return position_axis(figure) + value_axis('y', figure) +
         fmt::format("set xlabel {} noenhanced\nset ylabel {} noenhanced\nplot {}\n",
                     gnuplot_text(figure.x_label), gnuplot_text(figure.y_label),
                     fmt::join(parts, ", \\\n     "));
}

std::string titled(const std::string& text) {
  return "title " + gnuplot_text(text) + " noenhanced";
}

std::string plot_lines(const Figure& figure) {
  // A long legend is easier to read in the order in which the lines end.
  std::vector<std::size_t> order(figure.lines.size());
  std::iota(order.begin(), order.end(), 0);
  if (order.size() > usual_lines) {
    std::ranges::stable_sort(order, std::greater{}, [&](std::size_t i) {
      const auto& points = figure.lines[i].points;
      return points.empty() || std::isnan(points.back().y) ? HUGE_VAL : points.back().y;
    });
  }
  std::vector<std::string> parts;
  parts.reserve(order.size());
  for (const std::size_t i : order)
    parts.push_back(line_parts(figure, i, i, order.size(), titled(figure.lines[i].title)));
  const double legend = 1.1 * static_cast<double>(parts.size());
  return fmt::format(
             "set bmargin {}\nset key at graph 0, char {} left top Left reverse samplen 2.5 "
             "spacing 1.1 maxcols 1\n",
             4.4 + legend, 0.6 + legend) +
         plot_on_axes(figure, parts);
}

/// In pixels.
struct PanelGrid {
  explicit PanelGrid(const Figure& figure)
      : columns(figure.panels.size() == 1 ? 1 : 2),
        rows((figure.panels.size() + 1) / 2),
        legend_rows((figure.categories.size() + legend_columns(figure) - 1) /
                    legend_columns(figure)),
        legend(22.0 * static_cast<double>(legend_rows)),
        height(365.0 * static_cast<double>(rows) + legend + 10) {}

  static std::size_t legend_columns(const Figure& figure) {
    return std::clamp<std::size_t>(110 / (widest_category(figure) + 10), 1, 4);
  }

  static constexpr double width = 900;
  std::size_t columns, rows, legend_rows;
  double legend, height;
};

std::string plot_panels(const Figure& figure) {
  const PanelGrid grid(figure);
  const std::size_t looks = figure.categories.size();
  std::string text = fmt::format(
      "set multiplot layout {},{} margins 0.09,0.98,{:.4f},{:.4f} spacing 0.1,{:.4f}\nunset key\n",
      grid.rows, grid.columns, (grid.legend + 85) / grid.height, 1 - 35 / grid.height,
      110 / grid.height);
  std::size_t index = 0;
  for (const Figure& panel : figure.panels) {
    std::vector<std::string> parts;
    parts.reserve(panel.lines.size() + looks);
    for (const Line& line : panel.lines)
      parts.push_back(line_parts(panel, index++, line.look, looks, "notitle"));
    if (&panel == &figure.panels.back()) {
      text += fmt::format(
          "set key at screen 0.05,{:.4f} left top Left reverse samplen 3 spacing 1.2 maxrows {}\n",
          (grid.legend + 12) / grid.height, grid.legend_rows);
      for (std::size_t look = 0; look < looks; ++look)
        parts.push_back("keyentry with " + stroke(panel, look, looks) + " " +
                        titled(figure.categories[look]));
    }
    text += "unset logscale\nset format\nset tics autofreq\nunset xzeroaxis\nset " +
            titled(panel.title) + " offset 0,-0.6\n" + plot_on_axes(panel, parts);
  }
  return text + "unset multiplot\n";
}

std::string data_blocks(const Figure& figure) {
  std::string text;
  for (const Line& line : figure.lines) {
    for (const Point& point : line.points) {
      const auto or_mean = [&](double end) { return std::isnan(end) ? point.y : end; };
      text +=
          fmt::format("{} {} {} {}\n", point.x, point.y, or_mean(point.low), or_mean(point.high));
    }
    text += line.points.empty() ? "NaN NaN NaN NaN\n\n\n" : "\n\n";
  }
  for (const Figure& panel : figure.panels) text += data_blocks(panel);
  return text;
}

}  // namespace

std::string gnuplot_text(std::string_view text) {
  const std::string visible = printable(text);
  const std::size_t width = display_width(visible);
  std::string literal = "\"";
  std::size_t position = 0;
  for (const char c : visible) {
    const auto byte = static_cast<unsigned char>(c);
    const bool starts_character = (byte & 0xC0U) != 0x80U;
    position += starts_character ? 1 : 0;
    if (width > longest_text && position > longest_text / 2 &&
        position <= width - longest_text / 2) {
      if (starts_character && position == longest_text / 2 + 1) literal += "…";
    } else if (std::string_view("\"'`\\@$#").find(c) != std::string_view::npos) {
      literal += fmt::format("\\0{:03o}", byte);
    } else {
      literal += c;
    }
  }
  return literal + '"';
}

std::string gnuplot_data(const Figure& figure) {
  return "# x, mean, and the two ends of the 95% interval: a block for each line\n" +
         data_blocks(figure);
}

std::string gnuplot_script(const Figure& figure) {
  const bool rows = figure.style == Figure::Style::rows;
  const bool panels = figure.style == Figure::Style::panels;
  const double width =
      panels ? PanelGrid::width
             : static_cast<double>(std::max<std::size_t>(720, 420 + 7 * widest_category(figure)));
  const double height =
      panels ? PanelGrid(figure).height
             : static_cast<double>(
                   rows ? 110 + 24 * figure.categories.size()
                        : 400 + 20 * figure.lines.size() +
                              25 * (std::max(figure.lines.size(), usual_lines) - usual_lines));
  const std::string plot = panels ? plot_panels(figure)
                           : rows ? plot_rows(figure)
                                  : plot_lines(figure);
  return fmt::format(
      "# To restyle: copy this file, edit it, and run gnuplot on it in this folder.\n"
      "reset\nset encoding utf8\ndata = '{0}.dat'\n{1}"
      "set terminal svg size {2},{3} dynamic font 'Helvetica,13' background 'white'\nset output "
      "'{0}.svg'\n{4}"
      "if (strstrt(GPVAL_TERMINALS, 'pdfcairo')) {{\n"
      "  set terminal pdfcairo size {5:.2f}in,{6:.2f}in font 'Helvetica,12' linewidth 0.8 "
      "pointscale 0.8\n"
      "  set output '{0}.pdf'\n{7}}}\nunset output\n",
      figure.name, line_styles, width, height, plot, width / 120, height / 120,
      panels ? plot : "  replot\n");  // which would draw the last panel alone
}

}  // namespace cabsim
