// Reads a lab's readings, and its own limit for field uniformity.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cavistat/core/progress.hpp"
#include "cavistat/core/readings.hpp"
#include "cavistat/core/uniformity_limit.hpp"

namespace cavistat {

struct ReadingsOptions {
  /// The columns that must be there, besides the frequency.
  enum class Need {
    field,     ///< the probe's three axes and the forward power
    transfer,  ///< the forward and the received power
    received,
  };
  Need need = Need::field;
  std::string include{};  ///< a shell pattern for the files of a folder or archive
  /// Headings in place of a file's own: one for each column, or pairs such as "Ch1=ex_v_m".
  std::vector<std::string> columns{};
  Progress progress{};
};

/// Of a table, or a folder or archive of them. Where a table has no column of locations, its file is one location.
/// Missing and repeated readings are named in the warnings. Throws InputError.
Readings read_readings(const std::filesystem::path& path, const ReadingsOptions& options);

/// Whether a file is a result, such as that of `uniformity`, and not a table of readings.
bool is_validation_result(const std::filesystem::path& path);

/// Throws InputError.
UniformityLimit read_uniformity_limit(const std::filesystem::path& path);

}  // namespace cavistat
