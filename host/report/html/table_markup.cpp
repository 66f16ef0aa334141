#include "cavistat/report/html/table_markup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cavistat/core/text.hpp"
#include "cavistat/report/cells.hpp"
#include "cavistat/report/escape.hpp"
#include "cavistat/report/rows.hpp"

namespace cavistat::html {
namespace {

constexpr std::size_t page_width_characters = 124;
constexpr std::size_t longest_unbroken_heading = 14;
constexpr std::size_t most_rows = 1000;
constexpr std::size_t most_open_result_rows = 60;
constexpr std::size_t most_open_detail_rows = 12;

/// With the gap to its neighbour. A long heading wraps at its underscores, and long text wraps anywhere.
std::size_t width_on_page(const Cells& cells) {
  constexpr std::size_t widest_text = 36;
  const std::size_t letters = cells.heading.size();
  std::size_t widest = std::max(cells.unit.size(), letters > longest_unbroken_heading ? letters * 2 / 3 : letters);
  for (const std::string& text : cells.texts) widest = std::max(widest, std::min(text.size(), widest_text));
  return widest + 2;
}

std::string heading_markup(const Cells& cells) {
  std::string name;
  for (const char letter : escaped(cells.heading))
    name += letter == '_' && cells.heading.size() > longest_unbroken_heading ? std::string("_<wbr>")
                                                                             : std::string(1, letter);
  return cells.unit.empty() ? name : fmt::format("{} <small>{}</small>", name, escaped(cells.unit));
}

using Block = std::vector<const Cells*>;

std::string block_markup(const Block& block, const std::vector<std::string>& statuses) {
  const auto alignment = [](const Cells* cells) { return cells->is_text ? " class=text" : ""; };
  std::string markup = "<div class=block><table><thead><tr>";
  for (const Cells* cells : block) markup += fmt::format("<th{}>{}</th>", alignment(cells), heading_markup(*cells));
  markup += "</tr></thead><tbody>\n";
  for (std::size_t row = 0; row < statuses.size(); ++row) {
    const std::string& status = statuses[row];
    markup += status == "failed"                 ? "<tr class=failed>"
              : status.empty() || status == "ok" ? "<tr>"
                                                 : "<tr class=doubtful>";
    for (const Cells* cells : block) markup += fmt::format("<td{}>{}", alignment(cells), escaped(cells->texts[row]));
    markup += '\n';
  }
  return markup + "</tbody></table></div>\n";
}

/// One wide row reads better as a list.
std::string list_markup(const std::vector<Cells>& columns) {
  std::string markup = "<dl>\n";
  for (const Cells& cells : columns) {
    markup += fmt::format("<div><dt>{}</dt><dd>{} {}</dd></div>\n", escaped(cells.heading),
                          escaped(cells.texts.front()), escaped(cells.unit));
  }
  return markup + "</dl>\n";
}

std::size_t width_of(std::span<const Cells> columns) {
  std::size_t width = 0;
  for (const Cells& cells : columns) width += width_on_page(cells);
  return width;
}

/// Each block repeats the columns that name a row.
std::vector<Block> blocks_within(const std::vector<Cells>& columns, std::size_t most_width) {
  const auto keys = static_cast<std::size_t>(std::ranges::count_if(columns, &Cells::names_row));
  std::vector<Block> blocks(1);
  std::size_t width = 0;
  for (const Cells& cells : columns) {
    if (width + width_on_page(cells) > most_width && blocks.back().size() > keys) {
      blocks.push_back(blocks.front());
      blocks.back().resize(keys);
      width = width_of(std::span(columns).first(keys));
    }
    blocks.back().push_back(&cells);
    width += width_on_page(cells);
  }
  return blocks;
}

/// In as few blocks as fit the page, and those of like width.
std::string folded_markup(const std::vector<Cells>& columns, const std::vector<std::string>& statuses) {
  std::size_t width = page_width_characters;
  const std::size_t count = blocks_within(columns, width).size();
  if (count > 1 && statuses.size() == 1) return list_markup(columns);
  while (width > page_width_characters / 2 && blocks_within(columns, width - 1).size() == count) --width;
  std::string markup;
  for (const Block& block : blocks_within(columns, width)) markup += block_markup(block, statuses);
  return markup;
}

std::string rows_markup(const Table& whole, const Table& shown) {
  const auto [columns, empty, has_uncertainty] = shown_columns(whole, shown);
  std::string remarks = has_uncertainty ? "± gives one standard uncertainty. " : "";
  if (!empty.empty()) remarks += "Empty throughout: " + join(empty) + ".";
  return (columns.empty() ? "" : folded_markup(columns, labels_of(shown, "status"))) +
         (remarks.empty() ? "" : "<p class=remark>" + escaped(trimmed(remarks)) + "</p>\n");
}

}  // namespace

std::string table_section(const std::string& heading, const Table& table, Listing listing, std::size_t most_bytes) {
  if (table.columns.empty()) return {};
  const bool index = listing == Listing::index;
  constexpr std::size_t least_bytes_a_row = 40;
  std::size_t rows = std::min(table.rows(), index ? most_bytes / least_bytes_a_row : most_rows);
  std::string markup;
  while (rows > 0) {
    markup = rows_markup(table, picked_rows(table, evenly_spaced(index ? rows : table.rows(), rows)));
    if (markup.size() <= most_bytes) break;
    rows = rows * (most_bytes * 19 / 20) / markup.size();
    markup.clear();
  }

  std::string count = fmt::format("{} row{}", table.rows(), table.rows() == 1 ? "" : "s");
  if (rows < table.rows()) {
    count = fmt::format(fmt::runtime(index ? "the first {} of {}" : "{} of {}, evenly spaced"), rows, count);
  }
  const bool open = listing == Listing::results  ? rows <= most_open_result_rows
                    : listing == Listing::detail ? rows <= most_open_detail_rows
                                                 : true;
  return fmt::format("<details{}{}><summary><h2>{}</h2> <span class=remark>{}</span></summary>\n{}</details>\n",
                     listing == Listing::results ? " class=results" : "", open ? " open" : "", escaped(heading), count,
                     markup);
}

}  // namespace cavistat::html
