// Puts the page together: warnings, figures, settings, tables, scripts.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/core/version.hpp"
#include "cavistat/io/output_guard.hpp"
#include "cavistat/report/escape.hpp"
#include "cavistat/report/html.hpp"
#include "cavistat/report/html/assets.hpp"
#include "cavistat/report/html/figures_json.hpp"
#include "cavistat/report/html/layout.hpp"
#include "cavistat/report/html/table_markup.hpp"
#include "cavistat/report/rows.hpp"
#include "cavistat/report/units.hpp"

namespace cavistat::html {
namespace {

// With the assets, which take a quarter of a megabyte, these stay under 5 MB.
constexpr std::size_t figures_bytes = 2'400'000;
constexpr std::size_t index_bytes = 1'000'000;
constexpr std::size_t results_bytes = 600'000;
constexpr std::size_t details_bytes = 300'000;
constexpr std::size_t list_bytes = 60'000;  // each of six

/// The policy forbids the browser to fetch anything.
constexpr std::string_view head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
)";

std::string list_section(const std::string& heading, const std::vector<std::string>& items) {
  if (items.empty()) return {};
  std::string markup;
  std::size_t listed = 0;
  while (listed < items.size() && markup.size() < list_bytes) markup += "<li>" + escaped(items[listed++]) + "</li>\n";
  if (listed < items.size()) markup += fmt::format("<li>and {} more</li>\n", items.size() - listed);
  return fmt::format("<section class={}><h2>{}</h2><ul>\n{}</ul></section>\n", lower_case(heading), heading, markup);
}

std::string settings_section(const Table& table) {
  std::string markup;
  const auto add = [&](const std::string& name, const std::string& value) {
    if (value.empty() || markup.size() >= list_bytes) return;
    markup += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>\n", escaped(name), escaped(value));
  };
  for (const Setting& setting : table.settings) add(parts_of(setting.name).stem, setting_text(table, setting.name));
  if (table.seed) add("seed", std::to_string(*table.seed));
  add("backend", table.backend + (table.backend_reason.empty() ? "" : " (" + table.backend_reason + ")"));
  return markup.empty() ? "" : "<section><h2>Settings</h2><dl>\n" + markup + "</dl></section>\n";
}

std::string tables(const Table& table, const Layout& layout, Listing listing) {
  constexpr std::size_t most_details = 10;
  std::vector<const Table*> listed;
  for (const Table& detail : table.details) {
    if (std::ranges::count(layout.unlisted_details, detail.name) == 0 && listed.size() < most_details) {
      listed.push_back(&detail);
    }
  }
  std::string markup = table_section("Results", table, listing, results_bytes);
  for (const Table* detail : listed) {
    std::string heading = detail->name;
    std::ranges::replace(heading, '_', ' ');
    markup += table_section(heading, *detail, Listing::detail, details_bytes / listed.size());
  }
  return markup;
}

std::string scripts(const std::vector<Figure>& figures) {
  return fmt::format(
      "<script type=\"application/json\" id=\"figure-data\">{}</script>\n<script>{}</script>\n<script>\n{}</script>\n",
      figures_json(figures, figures_bytes), chart_library(), report_script());
}

/// "2031-03-09 14:05 +0100"
std::string local_time() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  localtime_r(&now, &parts);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M %z", &parts)};
}

/// `escaped` would cut the middle out of so long a text, so it is given one word at a time.
std::string escaped_whole(std::string_view text) {
  std::string markup;
  for (const std::string_view line : split(text, '\n')) {
    for (const std::string_view word : split(line, ' ')) {
      if (markup.size() > list_bytes) return markup + "…";
      markup += escaped(word) + ' ';
    }
    markup.back() = '\n';
  }
  markup.pop_back();
  return markup;
}

std::string page(const Table& table, const ReportOptions& options) {
  constexpr std::size_t most_inputs_in_header = 3;
  Layout layout = layout_of(table);
  const std::vector<Figure> figures = drawable(std::move(layout.figures));
  const bool few_inputs = table.inputs.size() <= most_inputs_in_header;
  const std::string inputs = few_inputs ? join(table.inputs) : fmt::format("{} inputs", table.inputs.size());
  const std::string subject = inputs.empty() ? "" : " · " + escaped(inputs);

  const std::string title = escaped(options.title.empty() ? layout.title : options.title);

  std::string html(head);
  html += fmt::format("<title>{}{}</title>\n<style>\n{}</style>\n</head>\n<body>\n", title, subject, report_style());
  html += fmt::format("<header><h1>{}</h1><p>cavistat {}{}{}</p>", title, escaped(table.name), subject,
                      options.dated ? " · " + local_time() : "");
  if (!options.note.empty()) html += "<p class=note>" + escaped_whole(options.note) + "</p>";
  html += "</header>\n";
  html += list_section("Warnings", table.warnings);
  html += table_section(layout.index.name, layout.index, Listing::index, index_bytes);
  if (!figures.empty()) {
    html +=
        "<div id=figures></div>\n<noscript><p>The plots need JavaScript.</p></noscript>\n"
        "<p class=\"remark hint\">Point at a plot for its values. Drag across it to zoom, and double-click to go back. "
        "Click a name in its legend to hide that curve.</p>\n";
  }
  html += list_section("Notes", table.notes) + settings_section(table);
  if (!options.command_line.empty()) {
    html += "<section><h2>Command</h2><p><code>" + escaped_whole(options.command_line) + "</code></p></section>\n";
  }
  html += tables(table, layout, figures.empty() ? Listing::sole_results : Listing::results);
  if (!few_inputs) html += list_section("Inputs", table.inputs);
  html += fmt::format("<footer>Made by cavistat {}.{}</footer>\n", version(),
                      figures.empty() ? "" : " Plots by Chart.js, under the MIT License.");
  return html + (figures.empty() ? "" : scripts(figures)) + "</body>\n</html>\n";
}

}  // namespace
}  // namespace cavistat::html

namespace cavistat {

std::string to_html(const Table& table, const ReportOptions& options) { return html::page(table, options); }

void check_report_name(const std::filesystem::path& path) {
  const std::string ending = lower_case(path.extension().string());
  if (ending != ".html" && ending != ".htm") throw UsageError("'" + path.string() + "' must end in .html");
}

void save_report(const Table& table, const std::filesystem::path& path) { save_report(table, path, {}); }

void save_report(const Table& table, const std::filesystem::path& path, const ReportOptions& options) {
  check_report_name(path);
  io::check_spares_inputs(table, path);
  write_file_atomically(path, to_html(table, options));
}

}  // namespace cavistat
