// 1. A chunk is a stretch of the sweep that holds consecutive bands. A thread turns one point's samples into
// deviations.
// 2. A block takes one lag of one position of one band, and its threads share out the points.
#include <algorithm>
#include <vector>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/cuda/stir_lags.hpp"

namespace cavistat::kernels::cuda {
namespace {

constexpr unsigned lag_threads = 64;

/// Bounds the work of a launch, unless one band alone has more.
constexpr std::size_t most_lag_samples = std::size_t{1} << 23;

struct LagBand {
  std::size_t first;  ///< among the chunk's points
  std::size_t count;
  std::size_t first_sum;  ///< among the chunk's sums
};

struct LagChunk {
  std::size_t first_band;
  std::size_t bands;
  std::size_t first_point;
  std::size_t points;
};

/// Each array is positions x points.
struct LagPlanes {
  float2* fields;
  float* powers;
  std::size_t positions;
  std::size_t points;
};

__global__ void remove_lag_means(LagPlanes planes) {
  const std::size_t point = global_thread_index();
  if (point >= planes.points) return;
  const std::size_t end = planes.positions * planes.points;
  double real = 0;
  double imaginary = 0;
  double power = 0;
  for (std::size_t i = point; i < end; i += planes.points) {
    const double x = planes.fields[i].x;
    const double y = planes.fields[i].y;
    real += x;
    imaginary += y;
    power += x * x + y * y;
  }
  const double share = 1 / static_cast<double>(planes.positions);
  for (std::size_t i = point; i < end; i += planes.points) {
    const double x = planes.fields[i].x;
    const double y = planes.fields[i].y;
    planes.fields[i] = {static_cast<float>(x - share * real), static_cast<float>(y - share * imaginary)};
    planes.powers[i] = static_cast<float>(x * x + y * y - share * power);
  }
}

/// The grid's x is the band and the position. Its y is the lag, and one past a band's last lag sums its powers.
__global__ void sum_lags(LagPlanes planes, const LagBand* bands, LagSamples samples, LagSums* sums, double* powers) {
  const LagBand band = bands[blockIdx.x / planes.positions];
  const std::size_t position = blockIdx.x % planes.positions;
  const std::size_t first = position * planes.points + band.first;
  const std::size_t lags = frequency_lags(band.count);
  if (blockIdx.y > lags) return;
  if (blockIdx.y == lags) {
    double power = 0;
    for (std::size_t i = threadIdx.x; i < band.count; i += blockDim.x) power += planes.powers[first + i];
    power = block_sum(power);
    if (threadIdx.x == 0) powers[blockIdx.x] = power;
    return;
  }
  const auto at = [&](std::size_t i) {
    return samples == LagSamples::field ? planes.fields[first + i] : float2{planes.powers[first + i], 0};
  };
  const std::size_t lag = frequency_lag(blockIdx.y);
  float real = 0;
  float imaginary = 0;
  float squares = 0;
  for (std::size_t i = threadIdx.x; i + lag < band.count; i += blockDim.x) {
    const float2 lower = at(i);
    const float2 upper = at(i + lag);
    real += upper.x * lower.x + upper.y * lower.y;
    imaginary += upper.y * lower.x - upper.x * lower.y;
    squares += lower.x * lower.x + lower.y * lower.y + upper.x * upper.x + upper.y * upper.y;
  }
  const LagSums total{block_sum(real), block_sum(imaginary), block_sum(squares) / 2};
  if (threadIdx.x == 0) sums[band.first_sum + position * lags + blockIdx.y] = total;
}

/// Neither a chunk's stretch nor its bands together have more than `most_points`, unless it has only one band.
std::vector<LagChunk> lag_chunks(const std::vector<StirBand>& bands, std::size_t most_points) {
  std::vector<LagChunk> chunks;
  std::size_t taken = 0;
  for (std::size_t index = 0; index < bands.size(); ++index) {
    const StirBand& band = bands[index];
    taken += band.count;
    if (!chunks.empty()) {
      LagChunk& last = chunks.back();
      const std::size_t first = std::min(last.first_point, band.first);
      const std::size_t points = std::max(last.first_point + last.points, band.first + band.count) - first;
      if (std::max(points, taken) <= most_points) {
        last = {last.first_band, last.bands + 1, first, points};
        continue;
      }
    }
    chunks.push_back({index, 1, band.first, band.count});
    taken = band.count;
  }
  return chunks;
}

}  // namespace

StirLags stir_lags(Device& device, const StirStatisticsJob& job) {
  StirLags result;
  if (job.lags == LagSamples::none) return result;
  const std::vector<std::size_t> starts = job.lag_starts();
  result.sums.resize(starts.back());
  result.powers.resize(job.bands.size() * job.positions);

  // A band has no more lags than points.
  constexpr std::size_t sample_bytes = sizeof(float2) + sizeof(float) + sizeof(LagSums) + sizeof(LagBand);
  const std::vector<LagChunk> chunks =
      lag_chunks(job.bands, std::min(most_lag_samples, device.chunk_budget() / sample_bytes) / job.positions);
  const auto sums_in = [&](const LagChunk& chunk) {
    return starts[chunk.first_band + chunk.bands] - starts[chunk.first_band];
  };
  std::size_t most_points = 0;
  std::size_t most_bands = 0;
  std::size_t most_sums = 0;
  for (const LagChunk& chunk : chunks) {
    most_points = std::max(most_points, chunk.points);
    most_bands = std::max(most_bands, chunk.bands);
    most_sums = std::max(most_sums, sums_in(chunk));
  }
  const DeviceBuffer<float2> fields(most_points * job.positions);
  const DeviceBuffer<float> powers(fields.size());
  const DeviceBuffer<LagBand> bands(most_bands);
  const DeviceBuffer<LagSums> sums(most_sums);
  const DeviceBuffer<double> band_powers(most_bands * job.positions);

  Stream& stream = device.stream();
  for (const LagChunk& chunk : chunks) {
    std::vector<LagBand> packed;
    std::size_t lags = 0;
    for (std::size_t band = chunk.first_band; band < chunk.first_band + chunk.bands; ++band) {
      const StirBand& own = job.bands[band];
      packed.push_back({own.first - chunk.first_point, own.count, starts[band] - starts[chunk.first_band]});
      lags = std::max(lags, frequency_lags(own.count));
    }
    stream.upload(bands.data(), packed.data(), packed.size());
    stream.upload_rows(fields.data(), job.samples + chunk.first_point, chunk.points, job.positions, job.stride);
    const LagPlanes planes{fields.data(), powers.data(), job.positions, chunk.points};
    launch(remove_lag_means, {blocks_for(chunk.points, lag_threads), lag_threads}, stream, planes);
    const std::size_t rows = chunk.bands * job.positions;
    launch(sum_lags, {dim3(static_cast<unsigned>(rows), static_cast<unsigned>(lags + 1)), lag_threads}, stream, planes,
           bands.data(), job.lags, sums.data(), band_powers.data());
    if (lags > 0) stream.download(result.sums.data() + starts[chunk.first_band], sums.data(), sums_in(chunk));
    stream.download(result.powers.data() + chunk.first_band * job.positions, band_powers.data(), rows);
  }
  device.synchronize();
  return result;
}

}  // namespace cavistat::kernels::cuda
