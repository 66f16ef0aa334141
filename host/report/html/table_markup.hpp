// A table as HTML that fits a printed page: units with prefixes, each value beside its uncertainty, no empty column.
#pragma once

#include <cstddef>
#include <string>

#include "cavistat/core/table.hpp"

namespace cavistat::html {

enum class Listing {
  results,       ///< folded away if long, except in print; of very many rows, an even selection
  sole_results,  ///< the same on a page without plots, where it is always open
  detail,        ///< folded away unless very short; of very many rows, an even selection
  index,         ///< always open; of very many rows, the first
};

/// A section with a heading, in at most about `most_bytes`. Empty for a table without columns.
std::string table_section(const std::string& heading, const Table& table, Listing listing, std::size_t most_bytes);

}  // namespace cavistat::html
