// Modal fits on a GPU: one block a window, with the window's normal equations in shared memory where they fit.

#include <algorithm>
#include <vector>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/cuda/operations.hpp"
#include "cavistat/kernels/jobs/modal_fit.hpp"
#include "cavistat/kernels/math/pole_fit.hpp"

namespace cavistat::kernels::cuda {
namespace {

using modal::Complex;

/// Most windows have a few hundred samples and about as many unknowns as two warps have threads.
constexpr int block_threads = 2 * warp_size;

/// A window with more unknowns keeps its two triangles in global memory.
constexpr int most_shared_unknowns = 80;
static_assert(2 * sizeof(double) * modal::triangle_entries(most_shared_unknowns) + sizeof(modal::Workspace) <=
              max_shared_bytes);

int unknowns_of(const ModalWindow& window, bool real_samples) {
  return modal::Layout{window.background_terms, window.poles, real_samples}.unknowns();
}

std::size_t global_entries(int unknowns) {
  return unknowns > most_shared_unknowns ? 2 * modal::triangle_entries(unknowns) : 0;
}

/// A window, and where its samples lie among those of its chunk.
struct Task {
  ModalWindow window;
  modal::Frame frame;
  std::size_t offset;
  int unknowns;
  std::size_t triangles_offset;  ///< in global memory
};

/// The samples of a chunk's windows, packed one window after another.
struct Samples {
  double* abscissa;
  Complex* values;
  Complex* residuals;
};

__device__ Complex warp_total(Complex value) { return {warp_sum(value.real), warp_sum(value.imag)}; }

__device__ Complex pole_terms(const modal::Model& model, double x) {
  Complex sum{};
  for (int pole = 0; pole < model.poles; ++pole) {
    sum = sum + model.residue[pole] * reciprocal(Complex{x, 0.0} - model.position[pole]);
  }
  return sum;
}

/// The Team of pole_fit.hpp, as a block.
class BlockFitTeam {
 public:
  __device__ BlockFitTeam(const Samples& all, const Task& task, bool real_samples)
      : samples_{all.abscissa + task.offset, all.values + task.offset, all.residuals + task.offset},
        frame_(task.frame),
        count_(task.window.samples),
        real_samples_(real_samples) {}

  __device__ static int rank() { return static_cast<int>(threadIdx.x); }
  __device__ static int size() { return block_threads; }
  __device__ static void sync() { __syncthreads(); }

  __device__ void load(int terms, modal::Moments& moments) {
    sync();
    for (int i = rank(); i < count_; i += size()) {
      samples_.abscissa[i] = (samples_.abscissa[i] - frame_.middle) / frame_.half_span;
    }
    sync();
    for (int power = warp_index(); power < 2 * terms - 1; power += size() / warp_size) {
      double sum = 0.0;
      for (int i = lane_index(); i < count_; i += warp_size) {
        double product = 1.0;
        for (int k = 0; k < power; ++k) product *= samples_.abscissa[i];
        sum += product;
      }
      sum = warp_sum(sum);
      if (lane_index() == 0) moments.power[power] = sum;
    }
    sync();
  }

  /// All threads share the residuals. Then each warp takes whole sums, so that none crosses warps.
  __device__ void evaluate(const modal::Model& model, modal::Sums& sums) {
    sync();
    for (int i = rank(); i < count_; i += size()) {
      const double x = samples_.abscissa[i];
      Complex background{};
      for (int term = model.terms - 1; term >= 0; --term) background = x * background + model.background[term];
      const Complex residual = samples_.values[i] - background - pole_terms(model, x);
      samples_.residuals[i] = {residual.real, real_samples_ ? 0.0 : residual.imag};
    }
    sync();
    for (int pole = warp_index(); pole <= model.poles; pole += size() / warp_size) {
      if (pole < model.poles) {
        pole_sums(model.position[pole], sums.pole[pole]);
      } else {
        background_sums(sums);
      }
    }
    sync();
  }

 private:
  __device__ void pole_sums(Complex position, modal::PoleSums& result) const {
    modal::PoleSums sums{};
    for (int i = lane_index(); i < count_; i += warp_size) {
      const Complex first = reciprocal(Complex{samples_.abscissa[i], 0.0} - position);
      const Complex second = first * first;
      sums.power[0] = sums.power[0] + first;
      sums.power[1] = sums.power[1] + second;
      sums.projection[0] = sums.projection[0] + conj(first) * samples_.residuals[i];
      sums.projection[1] = sums.projection[1] + conj(second) * samples_.residuals[i];
      if (real_samples_) {
        sums.power[2] = sums.power[2] + second * first;
        sums.power[3] = sums.power[3] + second * second;
      }
    }
    for (int order = 0; order < 2; ++order) {
      sums.power[order] = warp_total(sums.power[order]);
      sums.projection[order] = warp_total(sums.projection[order]);
      if (real_samples_) sums.power[order + 2] = warp_total(sums.power[order + 2]);
    }
    if (lane_index() == 0) result = sums;
  }

  __device__ void background_sums(modal::Sums& result) const {
    Complex projections[max_background_terms] = {};
    double squares = 0.0;
    for (int i = lane_index(); i < count_; i += warp_size) {
      Complex weighted = samples_.residuals[i];
      squares += norm(weighted);
      for (Complex& projection : projections) {
        projection = projection + weighted;
        weighted = samples_.abscissa[i] * weighted;
      }
    }
    squares = warp_sum(squares);
    for (Complex& projection : projections) projection = warp_total(projection);
    if (lane_index() != 0) return;
    result.squares = squares;
    for (int term = 0; term < max_background_terms; ++term) result.background[term] = projections[term];
  }

  Samples samples_;
  modal::Frame frame_;
  int count_;
  bool real_samples_;
};

__global__ void __launch_bounds__(block_threads)
    fit_windows(const Task* tasks, double* triangles, Samples samples, bool real_samples, const Pole* starts,
                ModalFitLimits limits, WindowFit* windows, PoleFit* poles) {
  __shared__ modal::Workspace workspace;
  const Task& task = tasks[blockIdx.x];
  if (threadIdx.x == 0) {
    workspace.place_triangles(
        task.unknowns > most_shared_unknowns ? triangles + task.triangles_offset : dynamic_shared<double>(),
        task.unknowns);
  }
  __syncthreads();
  BlockFitTeam team(samples, task, real_samples);
  modal::WindowFitter<BlockFitTeam> fitter(team, workspace, task.window, real_samples, task.frame,
                                           starts + task.window.first_pole, poles + task.window.first_pole);
  fitter.run(limits, windows[blockIdx.x]);
}

/// Consecutive windows, packed for the device. Windows may overlap, and a fit rescales its abscissa, so each gets a
/// copy.
struct Chunk {
  std::vector<Task> tasks;
  std::vector<double> abscissa;
  std::vector<Complex> values;
  std::size_t first_pole = 0;
  std::size_t poles = 0;
  int most_unknowns = 0;    ///< of a window in shared memory; it sets how many blocks run at once
  std::size_t entries = 0;  ///< of the triangles in global memory

  Chunk(const ModalFitJob& job, std::span<const ModalWindow> windows) : first_pole(windows.front().first_pole) {
    for (ModalWindow window : windows) {
      window.first_pole = static_cast<int>(poles);
      poles += window.poles;
      const int unknowns = unknowns_of(window, job.imaginary.empty());
      if (unknowns <= most_shared_unknowns) most_unknowns = std::max(most_unknowns, unknowns);
      tasks.push_back({window, modal::frame_of(job.abscissa.data(), window), abscissa.size(), unknowns, entries});
      entries += global_entries(unknowns);
      const std::size_t sweep_start = window.sweep * job.abscissa.size();
      for (int i = window.first_sample; i < window.first_sample + window.samples; ++i) {
        abscissa.push_back(job.abscissa[i]);
        values.push_back({job.real[sweep_start + i], job.imaginary.empty() ? 0.0 : job.imaginary[sweep_start + i]});
      }
    }
  }
};

struct Capacity {
  std::size_t windows = 0;
  std::size_t samples = 0;
  std::size_t poles = 0;
  std::size_t entries = 0;

  void add(const ModalWindow& window, bool real_samples) {
    entries += global_entries(unknowns_of(window, real_samples));
    ++windows;
    samples += window.samples;
    poles += window.poles;
  }
  [[nodiscard]] std::size_t bytes() const {
    return windows * (sizeof(Task) + sizeof(WindowFit)) + samples * (sizeof(double) + 2 * sizeof(Complex)) +
           poles * (sizeof(Pole) + sizeof(PoleFit)) + entries * sizeof(double);
  }
};

/// Windows differ widely in length, so chunks are cut by bytes. Each holds at least one window.
std::vector<Capacity> plan_chunks(const ModalFitJob& job, std::size_t most_bytes) {
  std::vector<Capacity> chunks(1);
  for (const ModalWindow& window : job.windows) {
    Capacity grown = chunks.back();
    grown.add(window, job.imaginary.empty());
    if (grown.bytes() > most_bytes && chunks.back().windows > 0) chunks.emplace_back();
    chunks.back().add(window, job.imaginary.empty());
  }
  return chunks;
}

struct Buffers {
  DeviceBuffer<Task> tasks;
  DeviceBuffer<double> abscissa;
  DeviceBuffer<Complex> values;
  DeviceBuffer<Complex> residuals;
  DeviceBuffer<Pole> starts;
  DeviceBuffer<WindowFit> windows;
  DeviceBuffer<PoleFit> poles;
  DeviceBuffer<double> triangles;

  explicit Buffers(const Capacity& most)
      : tasks(most.windows),
        abscissa(most.samples),
        values(most.samples),
        residuals(most.samples),
        starts(most.poles),
        windows(most.windows),
        poles(most.poles),
        triangles(most.entries) {}
};

}  // namespace

ModalFitResult fit_modes(Device& device, const ModalFitJob& job) {
  job.validate();
  ModalFitResult result{std::vector<WindowFit>(job.windows.size()), std::vector<PoleFit>(job.poles.size())};
  if (job.windows.empty()) return result;

  // The buffers take the most of each kind over all chunks, which can come to four times a chunk's own bytes.
  constexpr std::size_t worth_overlapping = std::size_t{64} << 20;
  // A sample takes 40 bytes, and at worst about 2e5 operations when double precision runs at 1/64 rate.
  const std::size_t within_watchdog = 40 * device.stream().items_per_launch(2e5);
  const std::vector<Capacity> plan = plan_chunks(
      job, std::min({worth_overlapping, within_watchdog, device.memory_budget() / (4 * Device::stream_count)}));
  Capacity most;
  for (const Capacity& chunk : plan) {
    most = {std::max(most.windows, chunk.windows), std::max(most.samples, chunk.samples),
            std::max(most.poles, chunk.poles), std::max(most.entries, chunk.entries)};
  }
  std::vector<Buffers> buffers;
  while (buffers.size() < std::min(plan.size(), std::size_t{Device::stream_count})) buffers.emplace_back(most);

  std::size_t first_window = 0;
  for (std::size_t index = 0; index < plan.size(); ++index) {
    const Chunk chunk(job, job.windows.subspan(first_window, plan[index].windows));
    const Buffers& own = buffers[index % buffers.size()];
    Stream& stream = device.stream(index);
    stream.upload(own.tasks.data(), chunk.tasks.data(), chunk.tasks.size());
    stream.upload(own.abscissa.data(), chunk.abscissa.data(), chunk.abscissa.size());
    stream.upload(own.values.data(), chunk.values.data(), chunk.values.size());
    stream.upload(own.starts.data(), &job.poles[chunk.first_pole], chunk.poles);
    const std::size_t shared_bytes = 2 * sizeof(double) * modal::triangle_entries(chunk.most_unknowns);
    launch(fit_windows, {static_cast<unsigned>(chunk.tasks.size()), block_threads, shared_bytes}, stream,
           own.tasks.data(), own.triangles.data(),
           Samples{own.abscissa.data(), own.values.data(), own.residuals.data()}, job.imaginary.empty(),
           own.starts.data(), job.limits, own.windows.data(), own.poles.data());
    stream.download(&result.windows[first_window], own.windows.data(), chunk.tasks.size());
    stream.download(&result.poles[chunk.first_pole], own.poles.data(), chunk.poles);
    first_window += chunk.tasks.size();
  }
  device.synchronize();
  return result;
}

}  // namespace cavistat::kernels::cuda
