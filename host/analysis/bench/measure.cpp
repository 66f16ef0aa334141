#include "cavistat/analysis/bench/measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <tuple>

#include "cavistat/analysis/bench/workloads.hpp"
#include "cavistat/analysis/row_columns.hpp"

namespace cavistat::benchmarks {
namespace {

/// Tolerances are of single precision, with room for the conditioning of each problem.
const std::vector<Benchmark>& all_benchmarks() {
  static const std::vector<Benchmark> benchmarks{
      {"ifft", {201, 2001, 20001}, 1 << 14, 1e-5, ifft_workload},
      {"decay-fit", {256, 2048, 16384}, 1 << 17, 1e-4, decay_fit_workload},
      {"stir", {16, 64, 256}, 1 << 14, 1e-5, stir_workload},
      {"goe", {128, 512, 2048}, 1 << 16, 1e-3, goe_workload},
      {"solve", {2, 16, 64}, 1 << 14, 1e-3, solve_workload},
      {"leakage", {4, 22, 64}, 1 << 16, 1e-3, leakage_workload},
      {"modal-fit", {1, 4, 12}, 1 << 15, 1e-4, modal_fit_workload},
  };
  return benchmarks;
}

struct Row {
  std::string kernel;
  std::int64_t size = 0;
  std::string backend;
  std::int64_t items = 0;
  double time_s = no_value;
  double time_spread = no_value;
  double upload_s = no_value;
  double compute_s = no_value;
  double download_s = no_value;
  double items_per_s = no_value;
  double bandwidth_share = no_value;
  double arithmetic_share = no_value;
  double error = no_value;
  std::string status;
};

struct Call {
  double time_s;
  kernels::StageTimes stages;
  ErrorOfResult error;
};

Call timed_call(const Workload& workload, kernels::Backend& backend) {
  auto* const device = dynamic_cast<kernels::DeviceBackend*>(&backend);
  if (device != nullptr) device->set_timed(true);
  const auto start = std::chrono::steady_clock::now();
  ErrorOfResult error = workload.run(backend);
  const double time_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return {time_s, device != nullptr ? device->stage_times() : kernels::StageTimes{no_value, time_s, no_value},
          std::move(error)};
}

/// Grows the batch until a call takes the wanted time and a larger one no longer raises the rate, as it does while
/// cores are idle. Each batch runs once untimed, to make its plans and touch its memory.
Workload warmed_up(const Benchmark& benchmark, int size, kernels::Backend& backend, double duration_s) {
  constexpr double most_growth = 8;
  constexpr double least_gain = 1.25;
  double previous_rate = 0;
  for (std::size_t batch = 1;;) {
    Workload workload = benchmark.prepare(size, batch);
    workload.run(backend);
    const double time_s = timed_call(workload, backend).time_s;
    const double rate = static_cast<double>(workload.items) / time_s;
    const bool saturated = rate < least_gain * previous_rate || time_s >= most_growth * duration_s;
    if ((saturated && time_s >= duration_s) || batch == benchmark.largest_batch) return workload;
    const double next = std::ceil(static_cast<double>(batch) * std::clamp(duration_s / time_s, 2.0, most_growth));
    batch = std::min(static_cast<std::size_t>(next), benchmark.largest_batch);
    previous_rate = rate;
  }
}

template <class Pick>
double median(const std::vector<Call>& calls, Pick pick) {
  std::vector<double> values = column_of(calls, pick);
  if (std::isnan(values.front())) return no_value;
  std::ranges::sort(values);
  return 0.5 * (values[(values.size() - 1) / 2] + values[values.size() / 2]);
}

void add_times(Row& row, const std::vector<Call>& calls, const Cost& cost, const kernels::Peaks& peaks) {
  const auto [fastest, slowest] = std::ranges::minmax_element(calls, {}, &Call::time_s);
  row.time_s = median(calls, &Call::time_s);
  if (calls.size() > 1) row.time_spread = (slowest->time_s - fastest->time_s) / row.time_s;
  row.upload_s = median(calls, [](const Call& call) { return call.stages.upload_s; });
  row.compute_s = median(calls, [](const Call& call) { return call.stages.compute_s; });
  row.download_s = median(calls, [](const Call& call) { return call.stages.download_s; });
  row.items_per_s = static_cast<double>(row.items) / row.time_s;
  // Two streams that compute at once each count the same time.
  const double rate = static_cast<double>(row.items) / std::min(row.compute_s, row.time_s);
  if (cost.bytes > 0) row.bandwidth_share = rate * cost.bytes / peaks.bytes_per_s;
  if (cost.flops > 0) row.arithmetic_share = rate * cost.flops / peaks.single_flops;
}

Row measure_one(const Benchmark& benchmark, int size, const Target& target, const BenchSettings& settings) {
  if (auto* const device = dynamic_cast<kernels::DeviceBackend*>(target.backend.get()))
    device->configure(target.options);
  const Workload workload = warmed_up(benchmark, size, *target.backend, settings.duration_s);
  std::vector<Call> calls;
  for (int repeat = 0; repeat < settings.repeats; ++repeat) {
    if (!calls.empty()) calls.back().error = nullptr;  // it holds a whole result
    calls.push_back(timed_call(workload, *target.backend));
  }
  Row row;
  row.kernel = benchmark.kernel;
  row.size = size;
  row.backend = target.name;
  row.items = static_cast<std::int64_t>(workload.items);
  if (target.is_hardware) add_times(row, calls, workload.cost, target.peaks);
  row.error = calls.back().error();
  row.status = row.error <= benchmark.tolerance ? "ok" : "wrong";
  return row;
}

Table tabulate(const std::vector<Row>& rows) {
  Table table("bench");
  table.add("kernel", "", column_of(rows, &Row::kernel));
  table.add("size", "", column_of(rows, &Row::size));
  table.add("backend", "", column_of(rows, &Row::backend));
  table.add("items", "", column_of(rows, &Row::items));
  table.add("time_s", "s", column_of(rows, &Row::time_s));
  table.add("time_spread", "", column_of(rows, &Row::time_spread));
  table.add("upload_s", "s", column_of(rows, &Row::upload_s));
  table.add("compute_s", "s", column_of(rows, &Row::compute_s));
  table.add("download_s", "s", column_of(rows, &Row::download_s));
  table.add("items_per_s", "1/s", column_of(rows, &Row::items_per_s));
  table.add("bandwidth_share", "", column_of(rows, &Row::bandwidth_share));
  table.add("arithmetic_share", "", column_of(rows, &Row::arithmetic_share));
  table.add("error", "", column_of(rows, &Row::error));
  table.add("status", "", column_of(rows, &Row::status));
  for (const Row& row : rows) {
    if (row.status == "ok") continue;
    table.warnings.push_back(
        fmt::format("{} of size {} is wrong on {}: its error is {:.3g}", row.kernel, row.size, row.backend, row.error));
  }
  return table;
}

}  // namespace

Table measure(const BenchSettings& settings, std::span<const Target> targets, const Engine& engine) {
  std::vector<std::tuple<const Benchmark*, int, Target>> cases;
  for (const Benchmark& benchmark : all_benchmarks()) {
    if (!settings.kernels.empty() && std::ranges::count(settings.kernels, benchmark.kernel) == 0) continue;
    for (const int size : std::span(benchmark.sizes).first(settings.quick ? 1 : benchmark.sizes.size())) {
      for (const Target& target : targets) {
        cases.emplace_back(&benchmark, size, target);
        if (benchmark.prepare != ifft_workload ||
            dynamic_cast<kernels::DeviceBackend*>(target.backend.get()) == nullptr)
          continue;
        Target with_cufft = target;
        with_cufft.name += "-cufft";
        with_cufft.options.fused_transform = false;
        cases.emplace_back(&benchmark, size, with_cufft);
      }
    }
  }
  std::vector<Row> rows;
  for (const auto& [benchmark, size, target] : cases) {
    rows.push_back(measure_one(*benchmark, size, target, settings));
    engine.report_progress("measuring", rows.size(), cases.size());
  }
  return tabulate(rows);
}

}  // namespace cavistat::benchmarks

std::vector<std::string> cavistat::bench_kernels() {
  std::vector<std::string> names;
  for (const benchmarks::Benchmark& benchmark : benchmarks::all_benchmarks()) names.push_back(benchmark.kernel);
  return names;
}
