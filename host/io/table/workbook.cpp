#include "cavistat/io/table/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>

#include "cavistat/io/formats/endings.hpp"
#include "cavistat/io/formats/sweep_file.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/io/sources/archive.hpp"
#include "cavistat/io/table/xml.hpp"
#include "cavistat/io/text/cell.hpp"
#include "cavistat/io/text/encoding.hpp"
#include "cavistat/io/text/words.hpp"

namespace cavistat::io {
namespace {

/// The size of a sheet in Excel.
constexpr std::size_t sheet_rows = std::size_t{1} << 20U;
constexpr std::size_t sheet_columns = std::size_t{1} << 14U;

/// The list of sheets, and the relationships that give the members where they lie.
class SheetList final : public XmlVisitor {
 public:
  struct Entry {
    std::string name;
    std::string relationship;
    bool hidden = false;
  };
  std::vector<Entry> sheets;
  std::map<std::string, std::string> worksheet_members;
  std::string strings_member;

  void open(std::string_view name, XmlAttributes attributes) override {
    if (name == "sheet") {
      const std::string_view state = attributes["state"];
      sheets.push_back({std::string(attributes["name"]), std::string(attributes["id"]), state.ends_with("idden")});
    } else if (name == "Relationship") {
      const std::string_view target = attributes["Target"];
      const std::string member = target.starts_with('/') ? std::string(target.substr(1)) : "xl/" + std::string(target);
      if (attributes["Type"].ends_with("/worksheet")) worksheet_members[std::string(attributes["Id"])] = member;
      if (attributes["Type"].ends_with("/sharedStrings")) strings_member = member;
    }
  }
};

/// Gathers the text of a string or a cell: its value, or its runs without their phonetic readings.
class TextGatherer : public XmlVisitor {
 public:
  void open(std::string_view name, XmlAttributes /*attributes*/) override {
    phonetic_ |= name == "rPh";
    inside_ = !phonetic_ && (name == "t" || name == "v");
  }
  void close(std::string_view name) override {
    phonetic_ &= name != "rPh";
    inside_ = false;
  }
  void text(std::string_view piece) override {
    if (inside_) gathered += piece;
  }

 protected:
  std::string gathered;

 private:
  bool inside_ = false;
  bool phonetic_ = false;
};

class SharedStrings final : public TextGatherer {
 public:
  void close(std::string_view name) override {
    TextGatherer::close(name);
    if (name == "si") ends_.push_back(gathered.size());
  }

  [[nodiscard]] std::optional<std::string_view> at(std::string_view digits) const {
    const std::size_t index = to_count(digits).value_or(ends_.size());
    if (index >= ends_.size()) return std::nullopt;
    const std::size_t start = index == 0 ? 0 : ends_[index - 1];
    return std::string_view(gathered).substr(start, ends_[index] - start);
  }

 private:
  std::vector<std::size_t> ends_;
};

/// Writes the cells of a sheet with semicolons between them.
class SheetWriter final : public TextGatherer {
 public:
  SheetWriter(const SharedStrings& strings, const std::string& file, std::size_t packed_bytes)
      : strings_(strings), file_(file), packed_bytes_(packed_bytes) {}

  void open(std::string_view name, XmlAttributes attributes) override {
    TextGatherer::open(name, attributes);
    if (name == "row") start_row(attributes["r"]);
    if (name == "c") start_cell(attributes["r"], attributes["t"]);
    has_formula_ |= name == "f";
  }

  void close(std::string_view name) override {
    TextGatherer::close(name);
    if (name == "c") end_cell();
  }

  /// Every row that has a cell is as wide as the widest. Numbers take the decimal mark of those stored as text.
  std::string finish() {
    if (width_ == 0) return {};
    const auto filled_rows = std::ranges::count_if(rows_, [](const Extent& row) { return row.cells > 0; });
    check_size(cells_.size() + static_cast<std::size_t>(filled_rows) * width_);
    std::ranges::replace(cells_, point, mark_.mark(';'));
    std::string text;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const std::size_t end = row + 1 < rows_.size() ? rows_[row + 1].start : cells_.size();
      const std::string_view line = std::string_view(cells_).substr(rows_[row].start, end - rows_[row].start);
      // A CSV file that was opened under another locale has each whole line in its first cell.
      const bool quoted_line = width_ == 1 && line.starts_with('"');
      text += quoted_line ? line.substr(1, line.size() - 2) : line;
      text.append(line.empty() ? 0 : width_ - rows_[row].cells, ';').append(1, '\n');
    }
    return text;
  }

 private:
  /// Stands for the decimal mark until that is known.
  static constexpr char point = '\1';

  struct Extent {
    std::size_t start = 0;  ///< in `cells_`
    std::size_t cells = 0;
  };

  [[noreturn]] void fail(const char* what) const {
    throw InputError(file_, rows_.size(), fmt::format("the workbook is damaged: {}", what));
  }

  void check_size(std::size_t bytes) const { check_unpacked_file_size(bytes, packed_bytes_, file_); }

  void start_row(std::string_view reference) {
    const std::size_t number = reference.empty() ? rows_.size() + 1 : to_count(reference).value_or(0);
    if (number <= rows_.size() || number > sheet_rows) fail("its rows are out of order, or too many");
    rows_.resize(number, {cells_.size(), 0});
    column_ = 0;
  }

  void start_cell(std::string_view reference, std::string_view type) {
    std::size_t column = reference.empty() ? column_ + 1 : 0;
    for (const char letter : reference.substr(0, std::min<std::size_t>(4, reference.find_first_of("0123456789")))) {
      column = 26 * column + (static_cast<unsigned char>(letter) & 0x1FU);
    }
    if (rows_.empty() || column <= column_ || column > sheet_columns) fail("its cells are out of order, or too many");
    column_ = column;
    type_ = type;
    has_formula_ = false;
    gathered.clear();
  }

  void end_cell() {
    if (rows_.empty() || column_ <= rows_.back().cells) fail("a cell lies inside another");
    const bool is_number = (type_.empty() || type_ == "n") && to_number(trimmed(gathered));
    std::optional<std::string_view> content = gathered;
    if (type_ == "s" && !gathered.empty()) content = strings_.at(trimmed(gathered));
    if (type_ == "b") content = gathered == "0" ? "FALSE" : "TRUE";
    if (has_formula_ && gathered.empty() && type_ != "str") content = "formula without a saved value";
    if (!content) fail("a cell refers to a text that is missing");
    if (trimmed(*content).empty()) return;
    Extent& row = rows_.back();
    cells_.append(column_ - std::max<std::size_t>(row.cells, 1), ';');
    row.cells = column_;
    width_ = std::max(width_, column_);
    is_number ? write_number(trimmed(*content)) : write_text(*content);
    check_size(cells_.size());
  }

  void write_number(std::string_view digits) {
    const std::size_t start = cells_.size();
    cells_ += digits;
    const std::size_t mark = digits.find('.');
    if (mark == std::string_view::npos) return;
    cells_[start + mark] = point;
    if (digits.size() - mark == 4 && digits.find_first_of("eE") == std::string_view::npos) {
      cells_ += '0';  // so that "1.250" cannot pass for thousands
    }
  }

  void write_text(std::string_view content) {
    std::string text = plain_text(content);
    for (std::size_t mark = text.find("_x000D_"); mark != std::string::npos; mark = text.find("_x000D_", mark)) {
      text.replace(mark, 7, " ");  // how Excel writes a carriage return
    }
    std::ranges::replace_if(text, [](char letter) { return static_cast<unsigned char>(letter) < ' '; }, ' ');
    mark_.see(trimmed(text));
    const bool quoted = text.find_first_of(";\"") != std::string::npos;
    if (quoted) cells_ += '"';
    for (const char letter : text) cells_.append(letter == '"' ? 2 : 1, letter);
    if (quoted) cells_ += '"';
  }

  const SharedStrings& strings_;
  const std::string& file_;
  std::size_t packed_bytes_;
  std::string cells_;
  std::vector<Extent> rows_;
  std::size_t width_ = 0;
  DecimalMark mark_;
  std::size_t column_ = 0;  ///< of the open cell, from 1
  std::string type_;
  bool has_formula_ = false;
};

void read_part(MemoryZip& zip, const std::string& member, const std::string& file, XmlVisitor& visitor) {
  const std::optional<std::size_t> index = zip.find(member);
  if (!index) throw InputError(file, "the workbook is damaged: it lacks " + excerpt(member));
  read_xml(zip.pieces(*index), file, visitor);
}

void require_xlsx(const MemoryZip& zip, const std::string& file) {
  if (zip.find("xl/workbook.xml")) return;
  const char* cause = "the file is a zip archive, but no workbook; name it .zip";
  if (zip.find("content.xml")) cause = "OpenDocument spreadsheets are not supported; save it as .xlsx or CSV";
  if (zip.find("xl/workbook.bin")) cause = "binary workbooks (.xlsb) are not supported; save it as .xlsx or CSV";
  throw NotASweep(file, 0, cause, NotASweep::Kind::suspect);
}

}  // namespace

bool is_workbook(std::string_view bytes, const std::string& file) {
  const std::string ending = ending_of(file);
  return bytes.starts_with("PK\3\4") || (bytes.starts_with("PK") && (ending == "xlsx" || ending == "xlsm"));
}

SheetMessages for_each_sheet(std::string_view bytes, const std::string& file,
                             const std::function<void(const Sheet&)>& visit) {
  MemoryZip zip(bytes, file);
  require_xlsx(zip, file);
  SheetList list;
  read_part(zip, "xl/workbook.xml", file, list);
  read_part(zip, "xl/_rels/workbook.xml.rels", file, list);
  SharedStrings strings;
  if (!list.strings_member.empty()) read_part(zip, list.strings_member, file, strings);

  SheetMessages messages;
  std::optional<NotASweep> refusal;
  bool any_read = false;
  for (const SheetList::Entry& entry : list.sheets) {
    const auto member = list.worksheet_members.find(entry.relationship);
    if (member == list.worksheet_members.end()) continue;  // a chart
    if (entry.hidden) {
      messages.notes.push_back(fmt::format("the hidden sheet {} was passed over", excerpt(entry.name)));
      continue;
    }
    Sheet sheet{entry.name, list.sheets.size() > 1 ? fmt::format("{}[{}]", file, entry.name) : file, {}};
    SheetWriter writer(strings, sheet.file, bytes.size());
    read_part(zip, member->second, sheet.file, writer);
    sheet.text = writer.finish();
    if (sheet.text.empty()) continue;
    try {
      visit(sheet);
      any_read = true;
    } catch (const NotASweep& stray) {
      (stray.kind() == NotASweep::Kind::suspect ? messages.warnings : messages.notes)
          .push_back(
              fmt::format("the sheet {} was passed over: it has no table that can be read", excerpt(entry.name)));
      if (!refusal || (stray.has_line() && !refusal->has_line())) refusal = stray;
    }
  }
  if (any_read) return messages;
  if (refusal) throw NotASweep(*refusal);
  throw NotASweep(file, 0, "the workbook is empty, but for any hidden sheets", NotASweep::Kind::suspect);
}

}  // namespace cavistat::io
