// A result table as text.
#pragma once

#include <string>
#include <string_view>

#include "cavistat/core/table.hpp"

namespace cavistat {

struct TextOptions {
  std::size_t width = 100;  ///< in characters
  bool all = true;          ///< if not, the main columns and what fits beside them, and a summary of very many rows
};

/// Aligned and rounded, for a person.
std::string to_text(const Table& table, const TextOptions& options = {});

/// One header line, then rows in full precision.
std::string to_csv(const Table& table);
/// The rows alone, for a file that is written in parts.
std::string to_csv_rows(const Table& table);
/// Quoted where CSV needs it, and behind an apostrophe where a spreadsheet would take it for a formula.
std::string csv_text_cell(std::string_view text);

/// The rows, with the version, settings, seed, inputs, back end, messages and details.
std::string to_json(const Table& table);

}  // namespace cavistat
