// What the report of each command shows. The functions are in plots/, a file for each family of commands.
#pragma once

#include <string>
#include <vector>

#include "cavistat/core/table.hpp"
#include "cavistat/report/html/plot.hpp"

namespace cavistat::html {

struct Layout {
  std::string title;
  std::vector<Figure> figures = {};
  std::vector<std::string> unlisted_details = {};  ///< those that are drawn, and not worth a table
  Table index = {};                                ///< stands before the figures, with its name as the heading
};

/// By the table's name; without figures for a name that has none.
Layout layout_of(const Table& table);

Layout decay_layout(const Table& table);
Layout acs_layout(const Table& table);
Layout batch_layout(const Table& table);

Layout field_layout(const Table& table);
Layout chamber_layout(const Table& table);

Layout modes_layout(const Table& table);
Layout balance_layout(const Table& table);
Layout shielding_layout(const Table& table);

Layout uniformity_layout(const Table& table);
Layout emission_layout(const Table& table);
Layout nested_layout(const Table& table);

Layout leakage_layout(const Table& table);
Layout goe_layout(const Table& table);
Layout impedance_layout(const Table& table);

}  // namespace cavistat::html
