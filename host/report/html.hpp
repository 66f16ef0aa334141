// A result table as a report: one HTML file with plots, which needs no network.
#pragma once

#include <filesystem>
#include <string>

#include "cavistat/core/table.hpp"

namespace cavistat {

/// What a report says of itself. Each is shown as text, and left out if empty.
struct ReportOptions {
  std::string title = {};  ///< in place of the command's own
  std::string note = {};   ///< may have several lines
  bool dated = false;      ///< give the date and time of writing; without it the same result gives the same file
  std::string command_line = {};
};

/// The table's name picks the plots; a name that has none gives a page of tables. The text stays under 5 MB.
std::string to_html(const Table& table, const ReportOptions& options = {});

/// Throws UsageError unless the name ends in .html or .htm.
void check_report_name(const std::filesystem::path& path);

/// The file appears whole or not at all.
void save_report(const Table& table, const std::filesystem::path& path);
void save_report(const Table& table, const std::filesystem::path& path, const ReportOptions& options);

}  // namespace cavistat
