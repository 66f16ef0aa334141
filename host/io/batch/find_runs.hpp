// Finds the places under a folder where runs may be, and accounts for all else that is there.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cavistat/io/batch/ledger.hpp"
#include "cavistat/io/sources/run_files.hpp"

namespace cavistat::io {

struct Place {
  enum class Kind { folder, store, archive, left_out };

  std::string name;  ///< its path from the root; the root itself is "."
  std::filesystem::path path;
  Kind kind = Kind::folder;
  Record why = {};  ///< of one that is left out: its row of runs.csv
};

/// In natural order. Follows links, and visits no folder twice. A folder that cannot be listed is a place too, so that
/// it fails by name. The batch's own `output` is one only if it holds what may be sweeps.
std::vector<Place> find_places(const std::filesystem::path& root, const std::string& include,
                               const std::filesystem::path& output = {});

/// As files_in_folder, without what batches have written there.
RunFiles files_of_place(const std::filesystem::path& folder, const std::string& include);

/// A run in an archive, or something there that is left out.
struct PackedPlace {
  std::string name;  ///< from the root
  RunFiles files;    ///< none if it is left out
  Record why = {};
};

/// At least one. Throws InputError if the archive cannot be listed.
std::vector<PackedPlace> places_in_archive(const Place& archive, const std::string& include);

}  // namespace cavistat::io
