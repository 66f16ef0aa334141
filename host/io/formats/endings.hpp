// What the ending of a file's name promises.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace cavistat::io {

enum class FileKind {
  touchstone,
  citi,
  maybe_sweep,  ///< .csv, .txt, .mat, ...: only the content can tell
  archive,
  store,
  other,
};

/// Whether the name ends in .gz, .zst, .bz2 or .xz.
bool is_compressed(std::string_view name);

/// In lower case, without the dot. Of "a.s2p.gz" it is "s2p".
std::string ending_of(std::string_view name);

/// The name without that ending.
std::string_view stem_of(std::string_view name);

/// "pos#.csv" for "Pos12.csv".
std::string name_pattern(std::string_view name);

FileKind kind_of(std::string_view name);

/// Whether it is a workbook or an MDIF file, which beside other sweeps is likelier to sum them up than to be one.
bool may_be_summary(std::string_view name);

/// 4 for "a.s4p"; 0 if the ending names no number of ports.
std::size_t ports_in_ending(std::string_view name);

}  // namespace cavistat::io
