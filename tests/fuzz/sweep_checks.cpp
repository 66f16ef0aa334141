#include "sweep_checks.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "cavistat/io/formats/parsers.hpp"
#include "cavistat/io/table/named_table.hpp"
#include "cavistat/io/text/row.hpp"

namespace cavistat::fuzz {
namespace {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "not true: %s\n", what);
  std::abort();
}

void check_shape(const io::SweepFile& sweep) {
  require(!sweep.axis.empty() && sweep.positions > 0 && !sweep.held.empty(), "the sweep is not empty");
  require(std::ranges::all_of(sweep.axis, [](double value) { return std::isfinite(value); }), "the axis is finite");
  require(std::ranges::is_sorted(sweep.axis), "the axis ascends");
  require(sweep.lines.empty() || sweep.lines.size() == sweep.axis.size(), "each point has its line");
  require(sweep.traces.size() == sweep.held.size(), "each parameter has one trace");
  const auto fits_float = [](std::complex<double> value) { return std::abs(value) < 1e19; };
  for (const io::Trace& trace : sweep.traces) {
    require(trace.values.size() == sweep.positions * sweep.axis.size(), "a trace is positions x points");
    require(std::ranges::all_of(trace.values, fits_float), "the values are finite");
  }
}

}  // namespace

void check_sweep_file(std::string_view bytes, const std::string& file, const FileLayout& layout) {
  io::SweepFile all;
  try {
    all = io::parse_sweep_file(bytes, {file, layout, {}, std::nullopt});
  } catch (const Error&) {
    return;
  }
  check_shape(all);
  const Parameter chosen = all.held[bytes.size() % all.held.size()];
  const io::SweepFile one = io::parse_sweep_file(bytes, {file, layout, {chosen}, std::nullopt});
  require(one.axis == all.axis && one.traces.size() == 1, "one parameter has the axis of all");
  require(one.traces.front().values == all.find(chosen)->values, "one parameter has the values that it has among all");
}

void check_plain_rows(std::string_view text) {
  const std::string padded = std::string(text) + std::string(64, '\n');
  io::Row quick;
  io::Row careful;
  for (const io::Punctuation punctuation : {io::Punctuation{' ', '.'}, {',', '.'}, {';', ','}, {'\t', ','}}) {
    for (std::size_t start = 0; start < text.size(); start = padded.find('\n', start) + 1) {
      io::Lines lines("", std::string_view(padded).substr(start));
      io::Lines same = lines;
      if (!quick.take_plain(lines, punctuation)) continue;
      careful.split(same.next(), punctuation);
      require(lines.rest().size() == same.rest().size(), "both ways take the same line");
      require(quick.size() == careful.size(), "both ways find the same fields");
      for (std::size_t index = 0; index < quick.size(); ++index) {
        require(quick.number(index, lines) == careful.number(index, same), "both ways read the same number");
      }
    }
  }
}

void check_named_tables(std::string_view bytes) {
  const auto test = [](std::span<const std::string> names) {
    std::vector<io::ColumnUse> uses;
    for (const std::string& name : names) {
      const std::size_t use = name.empty() ? 0 : std::string_view(" fep").find(static_cast<char>(name[0] | 0x20));
      uses.push_back(use < 4 ? static_cast<io::ColumnUse>(use) : io::ColumnUse::skip);
    }
    return names.size() > 1 && std::ranges::count(uses, io::ColumnUse::number) > 0 ? uses
                                                                                   : std::vector<io::ColumnUse>();
  };
  std::vector<io::NamedTable> tables;
  try {
    tables = io::read_named_tables(bytes, "a", test, "a frequency");
  } catch (const Error&) {
    return;
  }
  require(!tables.empty(), "there is a table");
  for (const io::NamedTable& table : tables) {
    require(!table.lines.empty() && std::ranges::is_sorted(table.lines), "the rows are in the file's order");
    for (const io::TableColumn& column : table.columns) {
      const std::size_t rows = column.use == io::ColumnUse::skip ? 0 : table.lines.size();
      require(column.numbers.size() == rows, "a column has a value for each row");
      require(column.unit_of_row.size() == (column.cell_units.empty() ? 0 : rows), "and a unit, if any has one");
      for (const std::size_t unit : column.unit_of_row) require(unit <= column.cell_units.size(), "the unit exists");
      for (const double value : column.numbers) {
        require(std::isfinite(value) || column.use == io::ColumnUse::number_or_blank, "the values are finite");
        require(column.use != io::ColumnUse::label || value < static_cast<double>(column.labels.size()),
                "the label exists");
      }
    }
  }
}

std::string zip_of(std::string_view bytes, std::initializer_list<const char*> names) {
  std::string zip(bytes.size() + 4096, '\0');
  std::size_t used = 0;
  archive* output = archive_write_new();
  archive_write_set_format_zip(output);
  archive_write_zip_set_compression_store(output);
  archive_write_set_bytes_per_block(output, 0);
  archive_write_open_memory(output, zip.data(), zip.size(), &used);
  for (const char* name : names) {
    const std::string_view part = bytes.substr(0, bytes.find(part_mark));
    bytes.remove_prefix(std::min(bytes.size(), part.size() + part_mark.size()));
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, name);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, static_cast<la_int64_t>(part.size()));
    archive_write_header(output, entry);
    archive_write_data(output, part.data(), part.size());
    archive_entry_free(entry);
  }
  require(archive_write_free(output) == ARCHIVE_OK, "the parts are zipped");
  zip.resize(used);
  return zip;
}

}  // namespace cavistat::fuzz
