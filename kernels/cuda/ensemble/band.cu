#include <algorithm>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/ensemble/band.cuh"
#include "cavistat/kernels/cuda/ensemble/band_record.cuh"
#include "cavistat/kernels/cuda/ensemble/chunks.cuh"
#include "cavistat/kernels/cuda/launch.cuh"

namespace cavistat::kernels::cuda {
namespace {

constexpr int most_thread_ports = 4;
constexpr unsigned band_threads = 128;       // of a block of realisations
constexpr unsigned wide_band_threads = 256;  // of one realisation that has more ports than a warp has lanes
static_assert(wide_band_threads > most_band_ports);

struct BandThread {
  __device__ static constexpr int lane() { return 0; }
  __device__ static constexpr int size() { return 1; }
  __device__ static void sync() {}
  __device__ static double sum(double value) { return value; }
};

struct BandBlock {
  __device__ static int lane() { return static_cast<int>(threadIdx.x); }
  __device__ static int size() { return static_cast<int>(blockDim.x); }
  __device__ static void sync() { __syncthreads(); }
  __device__ static double sum(double value) { return block_sum(value); }
};

/// Takes the next entry from the front, so that the array is never indexed by a variable and stays in registers.
__device__ inline float next_entry(BandQuartet& quartet) {
  const float entry = quartet.values[0];
  quartet = {{quartet.values[1], quartet.values[2], quartet.values[3], 0}};
  return entry;
}

/// Row a of the window, updated, becomes row a - 1.
template <int Ports, class Real>
__device__ void eliminate_in_thread(const RandomSource& source, int modes, Real loss, BandComplex<Real>* result) {
  using Complex = BandComplex<Real>;
  Complex window[Ports * (Ports + 1) / 2] = {};
  BandQuartet drawn[Ports + 1] = {};
  for (int step = 0; step < modes; ++step) {
    Complex column[Ports + 1];
#pragma unroll
    for (int a = 0; a <= Ports; ++a) {
      if (step % 4 == 0) drawn[a] = band_entries(source, Ports, a, step / 4);
      column[a] = a < Ports ? window[tail_index(a, 0)] : Complex{0, 0};
      column[a].real += next_entry(drawn[a]);
    }
    const Complex inverse = (column[0] - Complex{0, loss}).reciprocal();
#pragma unroll
    for (int a = 1; a <= Ports; ++a) {
      const Complex ratio = column[a] * inverse;
#pragma unroll
      for (int b = 1; b <= Ports; ++b) {
        if (b <= a)
          window[tail_index(a - 1, b - 1)] = (a < Ports ? window[tail_index(a, b)] : Complex{0, 0}) - ratio * column[b];
      }
    }
  }
#pragma unroll
  for (int i = 0; i < Ports * (Ports + 1) / 2; ++i) result[i] = window[i];
}

template <int Ports, class Real>
__global__ void __launch_bounds__(band_threads, 1) band_by_threads(Chunk chunk, BandTask task, float* records) {
  const std::size_t r = global_thread_index();
  if (r >= chunk.count) return;
  const RandomSource source{chunk.seed, chunk.first + r};
  BandComplex<Real> space[Ports + 1 + 3 * Ports * (Ports + 1) / 2];
  const BandWorkspace<Real> work(space, task);
  for (int pass = 0; pass < task.passes(); ++pass) {
    eliminate_in_thread<Ports>(source, task.sum.modes, static_cast<Real>(task.loss * (1 + pass * band_nudge)),
                               work.windows + pass * task.entries());
  }
  store_band_record<BandThread>(task, source, work, records + r * task.record_width);
}

/// The window's rows stay where they are, and the pivot's goes round a ring: the row that enters at the band's edge
/// takes the place of the one that is eliminated. The ring starts so that it ends with port a in row a. Thread a draws
/// the entries a rows above the diagonal.
template <class Real>
__device__ void eliminate_in_block(const RandomSource& source, const BandTask& task, Real loss,
                                   BandComplex<Real>* column, BandComplex<Real>* window) {
  using Complex = BandComplex<Real>;
  const int ports = task.ports;
  const int a = BandBlock::lane();
  for (int i = a; i < task.entries(); i += BandBlock::size()) window[i] = {0, 0};
  const TriangleEntry first(a);
  BandQuartet drawn{};
  int pivot = (ports - task.sum.modes % ports) % ports;
  __syncthreads();
  for (int step = 0; step < task.sum.modes; ++step) {
    if (a <= ports) {
      if (step % 4 == 0) drawn = band_entries(source, ports, a, step / 4);
      const int row = pivot + a < ports ? pivot + a : pivot + a - ports;
      Complex entry = a < ports ? window[triangle_index(row, pivot)] : Complex{0, 0};
      entry.real += next_entry(drawn);
      column[a == 0 ? ports : row] = a == 0 ? (entry - Complex{0, loss}).reciprocal() : entry;
    }
    __syncthreads();
    const Complex inverse = column[ports];
    for (TriangleEntry at = first; at.row < ports; at.advance(BandBlock::size())) {
      const Complex before = at.row == pivot || at.column == pivot ? Complex{0, 0} : window[at.index];
      window[at.index] = before - column[at.row] * inverse * column[at.column];
    }
    __syncthreads();
    pivot = pivot + 1 < ports ? pivot + 1 : 0;
  }
}

/// The workspace is in shared memory, unless `spaces` has one for each block.
template <class Real>
__global__ void __launch_bounds__(wide_band_threads, 1)
    band_by_blocks(Chunk chunk, BandTask task, BandComplex<Real>* spaces, float* records) {
  const std::size_t r = blockIdx.x;
  const RandomSource source{chunk.seed, chunk.first + r};
  const BandWorkspace<Real> work(
      spaces == nullptr ? dynamic_shared<BandComplex<Real>>() : spaces + r * task.workspace_size(), task);
  for (int pass = 0; pass < task.passes(); ++pass) {
    eliminate_in_block(source, task, static_cast<Real>(task.loss * (1 + pass * band_nudge)), work.column,
                       work.windows + pass * task.entries());
  }
  store_band_record<BandBlock>(task, source, work, records + r * task.record_width);
}

/// Of one realisation, in single precision. Double precision is up to 64 times slower on a desktop card.
template <class Real>
double band_operations(const BandTask& task) {
  constexpr double per_draw = 80;
  const double per_update = sizeof(Real) == sizeof(float) ? 20 : 300;
  return 1.0 * task.passes() * task.sum.modes * (per_update * task.entries() + per_draw * (task.ports + 2));
}

template <class Real>
EnsembleResult run_band_in(Device& device, const Realisations& realisations, const RecordLayout& layout,
                           const BandTask& task) {
  constexpr std::size_t most_dynamic_bytes = max_shared_bytes - 1024;  // block_sum has its own
  const std::size_t space_bytes = task.workspace_size() * sizeof(BandComplex<Real>);
  const bool shared = space_bytes <= most_dynamic_bytes;
  const std::size_t capacity = chunk_capacity(device, realisations, layout, shared ? 0 : space_bytes);
  const std::size_t launch_size = std::min(capacity, device.stream().items_per_launch(band_operations<Real>(task)));
  const DeviceBuffer<BandComplex<Real>> spaces(shared ? 0 : launch_size * task.workspace_size());
  void (*const by_threads[most_thread_ports])(Chunk, BandTask, float*) = {
      band_by_threads<1, Real>, band_by_threads<2, Real>, band_by_threads<3, Real>, band_by_threads<4, Real>};

  return run_chunks(device, realisations, layout, capacity, [&](const Chunk& chunk, float* records) {
    for (std::size_t done = 0; done < chunk.count; done += launch_size) {
      const Chunk part{chunk.seed, chunk.first + done, std::min(launch_size, chunk.count - done)};
      float* const target = records + done * layout.width;
      if (task.ports <= most_thread_ports) {
        launch(by_threads[task.ports - 1], {blocks_for(part.count, band_threads), band_threads}, device.stream(), part,
               task, target);
      } else {
        const unsigned threads = task.ports < warp_size ? warp_size : wide_band_threads;
        launch(band_by_blocks<Real>, {blocks_for(part.count, 1), threads, shared ? space_bytes : 0}, device.stream(),
               part, task, spaces.data(), target);
      }
    }
  });
}

EnsembleResult run_band(Device& device, const Realisations& realisations, const RecordLayout& layout, BandTask task) {
  task.loss = band_loss(task.sum);
  task.scale = band_scale(task.sum.modes);
  task.record_width = layout.width;
  return task.sum.method == SumMethod::band && task.passes() == 1
             ? run_band_in<float>(device, realisations, layout, task)
             : run_band_in<double>(device, realisations, layout, task);
}

}  // namespace

ImpedanceResult band_impedance(Device& device, const ImpedanceJob& job) {
  BandTask task{};
  task.sum = job.sum;
  task.ports = job.ports;
  task.has_transfer = job.terminations.has_value();
  task.terminations = job.terminations.value_or(Terminations{});
  return {run_band(device, job.realisations, job.layout(), task)};
}

LeakageResult band_leakage(Device& device, const LeakageJob& job) {
  const DeviceBuffer<float> reactances = device.stream().to_device<float>(job.reactances);
  BandTask task{};
  task.sum = job.sum;
  task.ports = job.channels() + 1;
  task.reactances = reactances.data();
  task.meter = job.meter;
  return {run_band(device, job.realisations, LeakageJob::layout(), task)};
}

}  // namespace cavistat::kernels::cuda
