// Runs the benchmarks on given back ends.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "cavistat/analysis/bench.hpp"
#include "cavistat/kernels/cuda/module.hpp"

namespace cavistat::benchmarks {

struct Target {
  std::string name;
  std::shared_ptr<kernels::Backend> backend;
  kernels::Peaks peaks;
  /// If not, its rows have errors but no times: those of an emulated device say nothing about any hardware.
  bool is_hardware = true;
  kernels::DeviceOptions options{};  ///< of a GPU
};

Table measure(const BenchSettings& settings, std::span<const Target> targets, const Engine& engine);

/// Throws Error unless it is a result of `bench`.
void check_baseline(const Table& baseline);

/// Adds the rate in `baseline` of the same kernel, size and back end, and the ratio to it.
void compare(Table& table, const Table& baseline);

}  // namespace cavistat::benchmarks
