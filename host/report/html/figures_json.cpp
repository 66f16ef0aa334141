#include "cavistat/report/html/figures_json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "cavistat/core/text.hpp"
#include "cavistat/report/escape.hpp"
#include "cavistat/report/html/thinning.hpp"
#include "cavistat/report/rows.hpp"
#include "cavistat/report/units.hpp"

namespace cavistat::html {
namespace {

constexpr int x_digits = 10;  // a hertz in a gigahertz
constexpr int y_digits = 6;

/// In the order of Style.
constexpr std::array style_names{"line", "dashed", "trace", "underlay", "points", "bars", "steps"};

struct Limits {
  std::size_t points = 20'000;  ///< of a series; a browser draws so many without delay
  std::size_t plots = 128;      ///< of a figure
  std::size_t series = 16;      ///< of a plot
};

struct SettledAxis {
  DisplayUnit unit;
  std::string json;
};

/// True if positive values span well over a decade and crowd into the bottom of a linear axis. An evenly stepped sweep
/// does not, wherever it starts.
bool spreads_over_decades(const std::vector<double>& values) {
  constexpr double least_ratio = 20;
  constexpr double bottom_share = 0.3;
  const auto [least, greatest] = std::ranges::minmax(values);
  return greatest >= least_ratio * least && typical_size(values) < bottom_share * greatest;
}

SettledAxis settled(const Axis& axis, const Plot& plot, std::vector<double> Series::* coordinate) {
  std::vector<double> values;
  for (const Series& series : plot.series) {
    std::ranges::copy_if(series.*coordinate, std::back_inserter(values),
                         [](double each) { return std::isfinite(each); });
  }
  const bool decibels = axis.unit.starts_with("dB");
  const auto [least, greatest] = std::ranges::minmax(values);
  const bool logarithmic =
      least > 0 && !decibels &&
      (axis.scale == Scale::logarithmic || (axis.scale == Scale::automatic && spreads_over_decades(values)));
  const DisplayUnit unit = display_unit(axis.unit, logarithmic ? typical_size(values) : std::max(-least, greatest));
  return {unit, fmt::format(R"({{"label":{},"unit":{},"log":{},"fromZero":{},"mayBeLog":{}}})", json_string(axis.label),
                            json_string(unit.symbol), logarithmic, axis.scale == Scale::from_zero,
                            !decibels && greatest > 0)};
}

std::string numbers_json(const std::vector<double>& values, const DisplayUnit& unit, int digits) {
  std::string json;
  for (const double value : values) {
    if (!json.empty()) json += ',';
    json += std::isfinite(value / unit.size) ? fmt::format("{:.{}g}", value / unit.size, digits) : "null";
  }
  return '[' + json + ']';
}

/// For each status but "ok", the indices of its points.
std::string doubts_json(const std::vector<std::string>& statuses) {
  std::map<std::string, std::vector<double>> indices;
  for (std::size_t i = 0; i < statuses.size(); ++i) {
    if (statuses[i] != "ok") indices[statuses[i]].push_back(static_cast<double>(i));
  }
  std::vector<std::string> pairs;
  pairs.reserve(indices.size());
  for (const auto& [status, places] : indices) {
    pairs.push_back(fmt::format("[{},{}]", json_string(status), numbers_json(places, {}, x_digits)));
  }
  return '[' + join(pairs, ",") + ']';
}

std::string series_json(const Series& series, const DisplayUnit& x_unit, const DisplayUnit& y_unit) {
  return fmt::format(R"({{"label":{},"style":"{}","x":{},"y":{},"low":{},"high":{},"band":{},"doubts":{}}})",
                     json_string(series.label), style_names.at(static_cast<std::size_t>(series.style)),
                     numbers_json(series.x, x_unit, x_digits), numbers_json(series.y, y_unit, y_digits),
                     numbers_json(series.low, y_unit, y_digits), numbers_json(series.high, y_unit, y_digits),
                     json_string(series.band), doubts_json(series.status));
}

std::string plot_json(const Plot& plot, const Limits& limits) {
  const SettledAxis x = settled(plot.x, plot, &Series::x);
  const SettledAxis y = settled(plot.y, plot, &Series::y);
  std::vector<std::string> series;
  std::size_t longest = 0;
  for (std::size_t i = 0; i < std::min(plot.series.size(), limits.series); ++i) {
    series.push_back(series_json(thinned(plot.series[i], limits.points), x.unit, y.unit));
    longest = std::max(longest, plot.series[i].x.size());
  }
  std::vector<std::string> spans;
  spans.reserve(plot.spans.size());
  for (const Span& span : plot.spans) {
    spans.push_back(fmt::format(R"({{"label":{},"x":{}}})", json_string(span.label),
                                numbers_json({span.start, span.stop}, x.unit, x_digits)));
  }
  std::string caption = plot.caption;
  if (longest > limits.points) caption += fmt::format(" Thinned from {} points, keeping peaks and dips.", longest);
  if (series.size() < plot.series.size()) {
    caption += fmt::format(" The first {} of {} curves are drawn.", series.size(), plot.series.size());
  }
  return fmt::format(R"({{"name":{},"caption":{},"x":{},"y":{},"spans":[{}],"series":[{}]}})", json_string(plot.name),
                     json_string(trimmed(caption)), x.json, y.json, join(spans, ","), join(series, ",\n"));
}

std::string figure_json(const Figure& figure, const Limits& limits) {
  std::vector<std::string> plots;
  std::size_t first_shown = 0;
  for (const std::size_t index : evenly_spaced(figure.plots.size(), limits.plots)) {
    if (index <= figure.first_shown) first_shown = plots.size();
    plots.push_back(plot_json(figure.plots[index], limits));
  }
  return fmt::format(R"({{"title":{},"chooser":{},"wide":{},"firstShown":{},"leftOut":{},"plots":[{}]}})",
                     json_string(figure.title), json_string(figure.chooser), figure.wide, first_shown,
                     figure.plots_left_out + figure.plots.size() - plots.size(), join(plots, ",\n"));
}

/// Gives up points down to about one a pixel, then plots, then curves. False if nothing is left to give up.
bool tighten(Limits& limits) {
  constexpr std::size_t enough_points = 1250;
  constexpr std::size_t least_points = 100;
  if (limits.points <= enough_points && limits.plots > 1) {
    limits.plots /= 2;
  } else if (limits.points > least_points) {
    limits.points /= 2;
  } else {
    limits.series /= 2;
  }
  return limits.series > 0;
}

}  // namespace

std::vector<Figure> drawable(std::vector<Figure> figures) {
  const auto is_blank = [](const Series& series) {
    return std::ranges::none_of(series.y, [](double value) { return std::isfinite(value); });
  };
  for (Figure& figure : figures) {
    for (Plot& plot : figure.plots) std::erase_if(plot.series, is_blank);
    std::erase_if(figure.plots, [](const Plot& plot) { return plot.series.empty(); });
  }
  std::erase_if(figures, [](const Figure& figure) { return figure.plots.empty(); });
  return figures;
}

std::string figures_json(const std::vector<Figure>& figures, std::size_t most_bytes) {
  Limits limits;
  do {
    std::string json = "[";
    for (const Figure& figure : figures) {
      json += (json.size() > 1 ? ",\n" : "") + figure_json(figure, limits);
      if (json.size() >= most_bytes) break;
    }
    if (json.size() < most_bytes) return json + ']';
  } while (tighten(limits));
  return "[]";
}

}  // namespace cavistat::html
