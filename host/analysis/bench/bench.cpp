#include "cavistat/analysis/bench.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cavistat/analysis/bench/measure.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/kernels/select/cpu_survey.hpp"
#include "cavistat/kernels/select/select.hpp"

namespace cavistat {
namespace {

using benchmarks::Target;

void validate(const BenchSettings& settings) {
  if (settings.repeats < 1) throw UsageError("--repeats must be at least 1");
  if (!(settings.duration_s >= 0 && settings.duration_s <= 60)) throw UsageError("--duration must be from 0 to 60 s");
  const std::vector<std::string> known = bench_kernels();
  for (const std::string& kernel : settings.kernels) {
    if (std::ranges::count(known, kernel) == 0)
      throw UsageError("--kernel: '" + kernel + "' is none of " + join(known));
  }
  if (settings.baseline) benchmarks::check_baseline(*settings.baseline);
}

/// Each of these also describes its hardware in `about`.
Target cpu_target(int threads, Table& about) {
  const kernels::Cpu cpu = kernels::survey_cpu();
  about.set("cpu", cpu.name);
  about.set("cpu_instruction_set", cpu.instruction_set);
  about.set("cpu_versions", kernels::cpu_versions());
  about.set("threads", std::int64_t{threads});
  about.notes.push_back(
      fmt::format("cpu: {}, {}, {} of {} threads", cpu.name, cpu.instruction_set, threads, cpu.threads));
  kernels::BackendRequest request;
  request.kind = kernels::BackendRequest::Kind::cpu;
  request.threads = threads;
  return {"cpu", kernels::make_backend(request), kernels::measure_cpu_peaks({}, threads)};
}

Target gpu_target(const kernels::GpuSurvey& survey, const kernels::Gpu& gpu, int threads, Table& about) {
  const std::shared_ptr<kernels::DeviceBackend> backend = kernels::this_machines_gpus().open(gpu.ordinal);
  about.set("gpu", gpu.name);
  about.set("gpu_compute_capability", gpu.compute_capability);
  about.set("gpu_multiprocessors", std::int64_t{gpu.multiprocessors});
  about.set("gpu_memory_bytes", static_cast<std::int64_t>(gpu.memory_bytes));
  about.set("gpu_versions", backend->versions() + ", driver for CUDA " + survey.driver_cuda_version);
  about.notes.push_back(fmt::format("cuda: GPU {}, {}", gpu.ordinal, gpu.name));
  return {"cuda", backend, backend->measure_peaks({}), true, {.copy_threads = threads}};
}

std::vector<Target> targets_of(const Engine& engine, Table& about) {
  const EngineOptions& options = engine.options();
  std::vector<Target> targets;
  if (options.backend != BackendChoice::cuda) targets.push_back(cpu_target(engine.threads(), about));
  if (options.backend == BackendChoice::cpu) return targets;

  const kernels::GpuSurvey survey = kernels::survey_gpus();
  const kernels::Gpu* gpu = nullptr;
  try {
    gpu = &survey.pick(options.device, 0);
  } catch (const kernels::DeviceError& error) {
    if (options.backend == BackendChoice::cuda || options.device) throw;
    about.notes.emplace_back(error.what());
    return targets;
  }
  targets.push_back(gpu_target(survey, *gpu, engine.threads(), about));
  return targets;
}

void describe_peaks(const Target& target, Table& table) {
  const std::string prefix = target.name == "cpu" ? "cpu" : "gpu";
  table.set(prefix + "_bytes_per_s", target.peaks.bytes_per_s);
  table.set(prefix + "_single_flops", target.peaks.single_flops);
  table.set(prefix + "_double_flops", target.peaks.double_flops);
  table.notes.push_back(fmt::format("{} peaks: {:.1f} GB/s; {:.1f} GFLOP/s single, {:.1f} double", target.name,
                                    target.peaks.bytes_per_s / 1e9, target.peaks.single_flops / 1e9,
                                    target.peaks.double_flops / 1e9));
}

}  // namespace

Table bench(const BenchSettings& settings, Engine& engine) {
  validate(settings);
  Table about;
  const std::vector<Target> targets = targets_of(engine, about);
  Table table = benchmarks::measure(settings, targets, engine);
  table.settings = about.settings;
  table.notes = about.notes;
  for (const Target& target : targets) describe_peaks(target, table);
  table.set("repeats", std::int64_t{settings.repeats});
  table.set("duration_s", settings.duration_s);
  table.backend = targets.back().name;
  table.backend_reason = "each row names its own";
  if (settings.baseline) benchmarks::compare(table, *settings.baseline);
  return table;
}

}  // namespace cavistat
