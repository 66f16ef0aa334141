// 1. A thread takes one point: its moments, then its Rayleigh test. Neighbouring threads read neighbouring points.
// 2. A block takes one lag of one band. Its warps share out the pairs, and a warp's lanes the points.
//
// The test and the pairs grow as the square of the positions, so each is cut into launches of bounded work.
#include <algorithm>
#include <span>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/cuda/operations.hpp"
#include "cavistat/kernels/cuda/stir_lags.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"
#include "cavistat/kernels/math/stir_sample.hpp"

namespace cavistat::kernels::cuda {
namespace {

constexpr unsigned stir_threads = 128;

/// A chunk's bands lie side by side, so a band's `first` counts the points of the bands before it.
struct BandChunk {
  const float2* samples;  ///< for each band, positions x its points
  float* powers;          ///< scratch memory, laid out like the samples
  float4* means;          ///< for each point: the mean's two parts, the mean power, and that of the tested powers
  const StirBand* bands;
  std::size_t positions;
};

/// One point's values down the positions.
template <class T>
struct PointColumn {
  T* first;
  std::size_t stride;

  __device__ T& operator[](std::size_t position) const { return first[position * stride]; }
};

__device__ float power_of(float2 sample) { return sample.x * sample.x + sample.y * sample.y; }

__device__ PointStatistics moments(PointColumn<const float2> samples, std::size_t positions) {
  PointStatistics point;
  for (std::size_t n = 0; n < positions; ++n) {
    point.mean_real += samples[n].x;
    point.mean_imaginary += samples[n].y;
  }
  point.mean_real /= static_cast<double>(positions);
  point.mean_imaginary /= static_cast<double>(positions);
  for (std::size_t n = 0; n < positions; ++n) {
    const double real = samples[n].x - point.mean_real;
    const double imaginary = samples[n].y - point.mean_imaginary;
    point.variance += real * real + imaginary * imaginary;
  }
  point.variance /= static_cast<double>(positions);
  return point;
}

__device__ void tested_powers(PointColumn<const float2> samples, std::size_t count, bool stirred, float4 mean,
                              PointColumn<float> powers) {
  float2 earlier_sum{0, 0};
  for (std::size_t taken = 0; taken < count; ++taken) {
    const float2 sample = samples[taken];
    if (!stirred) {
      powers[taken] = power_of(sample);
      continue;
    }
    const float2 deviation{sample.x - mean.x, sample.y - mean.y};
    if (taken > 0) {
      powers[taken - 1] =
          residual_power(deviation.x, deviation.y, earlier_sum.x, earlier_sum.y, static_cast<float>(taken));
    }
    earlier_sum = {earlier_sum.x + deviation.x, earlier_sum.y + deviation.y};
  }
}

__device__ float mean_of(PointColumn<float> powers, std::size_t count) {
  float total = 0;
  for (std::size_t sample = 0; sample < count; ++sample) total += powers[sample];
  return total == 0 ? 0 : total / static_cast<float>(count);
}

/// Adds the terms of the samples from `first` up to `end` to `sum`. Ranks are counted: that reads the same addresses in
/// every thread, where a sort would diverge.
__device__ float anderson_darling(PointColumn<float> powers, std::size_t count, float mean, std::size_t first,
                                  std::size_t end, float sum) {
  const auto samples = static_cast<float>(count);
  for (std::size_t sample = first; sample < min(end, count); ++sample) {
    const float own = powers[sample];
    int odd_rank = 1;  // 2 i - 1 for the i-th smallest; of equals, the earlier comes first
    for (std::size_t other = 0; other < sample; ++other) odd_rank += powers[other] <= own ? 2 : 0;
    for (std::size_t other = sample + 1; other < count; ++other) odd_rank += powers[other] < own ? 2 : 0;
    const float relative = fmaxf(own / mean, least_relative_power);
    const float share = static_cast<float>(odd_rank) / samples;
    sum += (2 - share) * relative - 1 - share * logf(-expm1f(-relative));
  }
  return sum;
}

/// The grid's x is the band, and its y strides through the band's points.
__global__ void point_statistics(BandChunk chunk, RayleighSamples rayleigh, PointStatistics* points) {
  const StirBand band = chunk.bands[blockIdx.x];
  for (std::size_t i = std::size_t{blockIdx.y} * blockDim.x + threadIdx.x; i < band.count;
       i += std::size_t{gridDim.y} * blockDim.x) {
    const std::size_t top = band.first * chunk.positions + i;
    const PointStatistics point = moments({chunk.samples + top, band.count}, chunk.positions);
    const double mean_power =
        point.mean_real * point.mean_real + point.mean_imaginary * point.mean_imaginary + point.variance;
    float4 mean{static_cast<float>(point.mean_real), static_cast<float>(point.mean_imaginary),
                static_cast<float>(mean_power), 0};
    if (rayleigh != RayleighSamples::none) {
      const bool stirred = rayleigh == RayleighSamples::stirred;
      const PointColumn<float> powers{chunk.powers + top, band.count};
      tested_powers({chunk.samples + top, band.count * band.test_step}, chunk.positions / band.test_step, stirred, mean,
                    powers);
      mean.w = mean_of(powers, tested_samples(chunk.positions, band.test_step, stirred));
    }
    chunk.means[band.first + i] = mean;
    points[band.first + i] = point;
  }
}

/// The grid is that of point_statistics.
__global__ void test_rayleigh(BandChunk chunk, bool stirred, std::size_t first, std::size_t end,
                              PointStatistics* points) {
  const StirBand band = chunk.bands[blockIdx.x];
  for (std::size_t i = std::size_t{blockIdx.y} * blockDim.x + threadIdx.x; i < band.count;
       i += std::size_t{gridDim.y} * blockDim.x) {
    const float mean = chunk.means[band.first + i].w;
    if (mean == 0) continue;
    double& sum = points[band.first + i].anderson_darling;
    sum = anderson_darling({chunk.powers + band.first * chunk.positions + i, band.count},
                           tested_samples(chunk.positions, band.test_step, stirred), mean, first, end,
                           static_cast<float>(sum));
  }
}

struct Deviation {
  float real;
  float imaginary;
  float power;
};

__device__ Deviation deviation_of(float2 sample, float4 mean) {
  return {sample.x - mean.x, sample.y - mean.y, power_of(sample) - mean.z};
}

/// Every lane of the warp gets the sums of the one pair (n + lag, n).
__device__ PairSums warp_pair(const BandChunk& chunk, const StirBand& band, std::size_t n, std::size_t lag) {
  const float2* earlier_row = chunk.samples + band.first * chunk.positions + n * band.count;
  float real = 0;
  float imaginary = 0;
  float power = 0;
  for (std::size_t i = lane_index(); i < band.count; i += warp_size) {
    const float4 mean = chunk.means[band.first + i];
    const Deviation earlier = deviation_of(earlier_row[i], mean);
    const Deviation later =
        lag < chunk.positions ? deviation_of(earlier_row[lag * band.count + i], mean) : Deviation{mean.x, mean.y, 0};
    real += later.real * earlier.real + later.imaginary * earlier.imaginary;
    imaginary += later.imaginary * earlier.real - later.real * earlier.imaginary;
    power += later.power * earlier.power;
  }
  PairSums pair{warp_sum(real), warp_sum(imaginary), 0, warp_sum(power)};
  pair.squared_product = pair.product_real * pair.product_real + pair.product_imaginary * pair.product_imaginary;
  return pair;
}

__device__ void add_to(PairSums& sums, const PairSums& more) {
  sums.product_real += more.product_real;
  sums.product_imaginary += more.product_imaginary;
  sums.squared_product += more.squared_product;
  sums.power_product += more.power_product;
}

/// A band's lags are consecutive blocks, so they find its samples in the cache.
__global__ void pair_sums(BandChunk chunk, std::size_t first_item, PairSums* results) {
  const std::size_t item = first_item + blockIdx.x;
  const std::size_t lag = item % (chunk.positions + 1);
  const StirBand band = chunk.bands[item / (chunk.positions + 1)];
  const std::size_t pairs = lag < chunk.positions ? chunk.positions - lag : chunk.positions;
  const unsigned warps = blockDim.x / warp_size;
  PairSums sums;
  for (std::size_t n = warp_index(); n < pairs; n += warps) add_to(sums, warp_pair(chunk, band, n, lag));

  auto* of_warps = dynamic_shared<PairSums>();
  if (lane_index() == 0) of_warps[warp_index()] = sums;
  __syncthreads();
  if (threadIdx.x != 0) return;
  for (unsigned warp = 1; warp < warps; ++warp) add_to(sums, of_warps[warp]);
  results[item] = sums;
}

/// One stream's memory, for `band_count` bands of up to `widest` points.
struct BandBuffers {
  BandBuffers(std::size_t band_count, std::size_t widest, std::size_t positions)
      : samples(band_count * widest * positions),
        powers(samples.size()),
        means(band_count * widest),
        points(means.size()),
        bands(band_count),
        pairs(band_count * (positions + 1)) {}

  static std::size_t bytes_per_band(std::size_t widest, std::size_t positions) {
    return widest * (positions * (sizeof(float2) + sizeof(float)) + sizeof(float4) + sizeof(PointStatistics)) +
           sizeof(StirBand) + (positions + 1) * sizeof(PairSums);
  }

  DeviceBuffer<float2> samples;
  DeviceBuffer<float> powers;
  DeviceBuffer<float4> means;
  DeviceBuffer<PointStatistics> points;
  DeviceBuffer<StirBand> bands;
  DeviceBuffer<PairSums> pairs;
};

/// Gives the number of points that it sent.
std::size_t upload_bands(Stream& stream, const StirStatisticsJob& job, std::span<const StirBand> bands,
                         const BandBuffers& buffers) {
  std::vector<StirBand> packed;
  std::size_t points = 0;
  for (const StirBand& band : bands) {
    stream.upload_rows(buffers.samples.data() + points * job.positions, job.samples + band.first, band.count,
                       job.positions, job.stride);
    packed.push_back({points, band.count, band.test_step});
    points += band.count;
  }
  stream.upload(buffers.bands.data(), packed.data(), packed.size());
  return points;
}

}  // namespace

StirStatisticsResult stir_statistics(Device& device, const StirStatisticsJob& job) {
  const std::size_t lags = job.positions + 1;
  StirStatisticsResult result;
  if (job.bands.empty()) return result;
  result.points.resize(job.points());
  result.pairs.resize(job.sum_pairs ? job.bands.size() * lags : 0);

  const std::size_t widest =
      std::max_element(job.bands.begin(), job.bands.end(), [](const auto& left, const auto& right) {
        return left.count < right.count;
      })->count;
  const std::size_t chunk_bands =
      device.chunk_size(job.bands.size(), Device::stream_count * BandBuffers::bytes_per_band(widest, job.positions));
  std::vector<BandBuffers> sets;
  for (std::size_t first = 0; first < job.bands.size() && sets.size() < Device::stream_count; first += chunk_bands) {
    sets.emplace_back(chunk_bands, widest, job.positions);
  }

  const auto multiprocessors = static_cast<std::size_t>(device.multiprocessors());
  PointStatistics* next_points = result.points.data();
  for (std::size_t index = 0, first = 0; first < job.bands.size(); ++index, first += chunk_bands) {
    Stream& stream = device.stream(index);
    const BandBuffers& buffers = sets[index % sets.size()];
    const auto count = static_cast<unsigned>(std::min(chunk_bands, job.bands.size() - first));
    const std::size_t points = upload_bands(stream, job, std::span(job.bands).subspan(first, count), buffers);
    const BandChunk chunk{buffers.samples.data(), buffers.powers.data(), buffers.means.data(), buffers.bands.data(),
                          job.positions};
    const dim3 point_blocks(count, std::min(blocks_for(widest, stir_threads), max_grid_rows));
    launch(point_statistics, {point_blocks, stir_threads}, stream, chunk, job.rayleigh, buffers.points.data());
    // A thread that waits for each load in turn is as slow with few points as with this many.
    const std::size_t busy_points = std::max<std::size_t>(points, 2048 * multiprocessors);
    const std::size_t samples = stream.items_per_launch(4.0 * static_cast<double>(busy_points * job.positions));
    for (std::size_t done = 0; job.rayleigh != RayleighSamples::none && done < job.positions; done += samples) {
      launch(test_rayleigh, {point_blocks, stir_threads}, stream, chunk, job.rayleigh == RayleighSamples::stirred, done,
             done + samples, buffers.points.data());
    }
    if (job.sum_pairs) {
      // One block on each multiprocessor takes no longer than one alone.
      const std::size_t most =
          std::max(multiprocessors,
                   stream.items_per_launch(20.0 * static_cast<double>(job.positions * (widest + 4 * warp_size))));
      for (std::size_t done = 0; done < count * lags; done += most) {
        const auto blocks = static_cast<unsigned>(std::min(most, count * lags - done));
        launch(pair_sums, {blocks, stir_threads, stir_threads / warp_size * sizeof(PairSums)}, stream, chunk, done,
               buffers.pairs.data());
      }
      stream.download(result.pairs.data() + first * lags, buffers.pairs.data(), count * lags);
    }
    stream.download(next_points, buffers.points.data(), points);
    next_points += points;
  }
  device.synchronize();
  result.lags = stir_lags(device, job);
  return result;
}

}  // namespace cavistat::kernels::cuda
