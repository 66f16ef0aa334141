// Finds where a table of text starts, how it is punctuated, and what its columns are called.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/io/text/lines.hpp"
#include "cavistat/io/text/plain_row.hpp"

namespace cavistat::io {

using Names = std::vector<std::string>;

/// What the caller takes for a header.
struct HeaderRules {
  /// Merits. Names that are less than `complete` are also tried together with the line above them. Names that are
  /// `certain` win even if they are not as many as the fields of a row.
  static constexpr int none = 0;
  static constexpr int complete = 3;
  static constexpr int certain = 9;

  /// Of the names on a line, given the lines of text above it.
  std::function<int(const Names& names, std::span<const std::string> above)> merit;
  /// Whether a name in the upper of two rows also covers the empty cells to its right.
  std::function<bool(const std::string& name)> spans;
  std::size_t given_columns = 0;  ///< how many the user has named, if any
};

struct TableHead {
  Names names;                    ///< empty if no line is a header
  std::size_t padded_size = 0;    ///< the header's cells, with the empty ones at its end
  std::size_t line = 0;           ///< of the header, or else of the first row
  std::vector<std::string> text;  ///< the lines of text above the first row, the header too
  std::size_t title_lines = 0;    ///< how many of them lie above the header
  /// Lines above the header that have several cells and are no comments, so that they could be damaged rows.
  std::size_t wide_lines = 0;
  std::size_t numbers_in_title = 0;  ///< the first line above the table that could have been a row
  bool has_words = false;            ///< above the first numbers stands text that is no comment
  Punctuation punctuation;
  std::optional<Lines> body;  ///< a cursor just after the header, or before the first row; none if there is no row
};

/// Looks from `lines` on.
TableHead find_table(const Lines& lines, const HeaderRules& rules);

/// The warning for a head that has `numbers_in_title`.
std::string numbers_taken_as_title(const TableHead& head);

/// Throws NotASweep, with the format's name if that is known, unless `decode_text` has given text.
void refuse_binary(std::string_view text, const std::string& file);

/// For a table without a header: the cells of the last line of text above it that has several, or of none.
Names likeliest_names(const TableHead& head);

/// In lower case, without quotes and separators.
std::string first_word(std::string_view line);

/// Whether a line is a comment, a rule, a code fence, or nothing but blanks and separators.
bool holds_no_row(std::string_view line);

/// Takes a line, and with it those that a quoted cell runs on to. The view may lie in `storage`.
std::string_view next_record(Lines& lines, std::string& storage);

}  // namespace cavistat::io
