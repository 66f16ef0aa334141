// Gives a run another form, with every digit that its files hold.
#pragma once

#include <filesystem>
#include <vector>

#include "cavistat/core/table.hpp"
#include "cavistat/io/read_options.hpp"
#include "cavistat/io/sources/run_files.hpp"

namespace cavistat {

/// Each of `wanted`, or all if it is empty, with or without phase.
ParameterChoice parameters_to_convert(std::vector<Parameter> wanted);

/// Writes an HDF5 store, which appears whole or not at all. The run need not fit in memory.
/// Returns one row, with the numbers of positions and points.
Table convert_to_store(const std::vector<std::filesystem::path>& paths, const ReadOptions& options,
                       const std::filesystem::path& store);
Table convert_to_store(const io::RunFiles& files, const ReadOptions& options, const std::filesystem::path& store);

/// One row for each point of each position: position (from 1), frequency_hz or time_s, s21_re, s21_im, ...
/// A run without phase has s21_linear in place of the two.
Table convert_to_table(const std::vector<std::filesystem::path>& paths, const ReadOptions& options);

}  // namespace cavistat
