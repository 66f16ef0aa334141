// The samples file and the checkpoint of a Monte Carlo study.
//
// With a checkpoint, the samples grow in FILE.partial, which becomes FILE at the end. A checkpoint is replaced
// atomically, after the samples that it covers have reached the disk, and holds their length and checksum. So wherever
// a run stops, the next one cuts the samples back to that length and goes on to the same bytes. Both files are
// locked while a study runs.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "cavistat/core/ensemble_store.hpp"

namespace cavistat {

struct EnsembleFiles {
  std::optional<std::filesystem::path> samples;  ///< .csv or .npy
  std::optional<std::filesystem::path> checkpoint;
  double checkpoint_interval_s = 30;
};

/// Null if neither file is named. Touches no file until the study begins. Throws UsageError for an unknown ending.
std::shared_ptr<EnsembleStore> file_store(const EnsembleFiles& files);

}  // namespace cavistat
