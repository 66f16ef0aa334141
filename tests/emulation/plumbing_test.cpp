// The helpers that all CUDA operations share, and the stand-ins under them, against definitions.
#include "tests/emulation/fixture.hpp"

#include <thrust/binary_search.h>
#include <thrust/reduce.h>
#include <thrust/scan.h>
#include <thrust/sort.h>

#include <array>
#include <complex>
#include <numbers>
#include <numeric>

#include "cavistat/kernels/cuda/thrust.cuh"

namespace cavistat::emulation::plumbing_test {
namespace {

using cuda::all_lanes;
using cuda::DeviceBuffer;
using cuda::launch;
using Complex = std::complex<float>;
using Plumbing = EmulatedDevice;

struct LaneResults {
  int index, up, down, butterfly, any, all, count;
  unsigned ballot;
};

__global__ void cooperate(LaneResults* results) {
  const int lane = cuda::lane_index();
  const int is_odd = lane % 2;
  results[lane] = {__shfl_sync(all_lanes, lane, 11, 8),
                   __shfl_up_sync(all_lanes, lane, 3, 8),
                   __shfl_down_sync(all_lanes, lane, 3, 8),
                   __shfl_xor_sync(all_lanes, lane, 8, 8),
                   __any_sync(all_lanes, is_odd),
                   __all_sync(all_lanes, is_odd),
                   __syncthreads_count(is_odd),
                   __ballot_sync(lane < 16 ? 0xffffU : 0xffff0000U, is_odd)};
}

TEST_F(Plumbing, ShufflesAndVotesFollowTheProgrammingGuide) {
  const DeviceBuffer<LaneResults> buffer(32);
  launch(cooperate, {1, 32}, stream(), buffer.data());
  int lane = 0;
  for (const LaneResults& result : fetch(buffer)) {
    EXPECT_EQ(result.index, lane / 8 * 8 + 3);
    EXPECT_EQ(result.up, lane % 8 < 3 ? lane : lane - 3);
    EXPECT_EQ(result.down, lane % 8 > 4 ? lane : lane + 3);
    // A group of lanes may read an earlier group but not a later one.
    EXPECT_EQ(result.butterfly, lane / 8 % 2 == 1 ? lane - 8 : lane);
    EXPECT_EQ(std::tuple(result.any, result.all, result.count), std::tuple(1, 0, 16));
    EXPECT_EQ(result.ballot, lane < 16 ? 0xaaaaU : 0xaaaa0000U);
    ++lane;
  }
}

__global__ void reduce_thrice(double* results, unsigned* threads) {
  const double value = threadIdx.x + 1;
  const double sum = cuda::block_sum(value);
  const double squares = cuda::block_sum(value * value);
  results[cuda::global_thread_index()] = sum + squares + cuda::block_reduce(value, cuda::Maximum{});
  atomicAdd(threads, 1);
}

TEST_F(Plumbing, EveryThreadGetsEachBlockReduction) {
  for (const unsigned size : {32U, 96U, 1024U}) {
    const DeviceBuffer<double> results(std::size_t{2} * size);
    const DeviceBuffer<unsigned> threads(1);
    stream().zero(threads.data(), 1);
    launch(reduce_thrice, {2, size}, stream(), results.data(), threads.data());
    const double last = size;
    const double expected = last * (last + 1) / 2 + last * (last + 1) * (2 * last + 1) / 6 + last;
    EXPECT_EQ(fetch(results), std::vector<double>(results.size(), expected));
    EXPECT_EQ(fetch(threads)[0], 2 * size);
  }
}

TEST_F(Plumbing, RowsLargerThanTheStagingMemoryMakeTheRoundTrip) {
  constexpr std::size_t width = 100'003;
  constexpr std::size_t stride = width + 5;
  constexpr std::size_t rows = 33;
  std::vector<int> source(rows * stride);
  std::iota(source.begin(), source.end(), 1);
  std::vector<int> target(source.size());
  const DeviceBuffer<int> packed(rows * width);
  stream().upload_rows(packed.data(), source.data(), width, rows, stride);
  stream().download_rows(target.data(), packed.data(), width, rows, stride);
  stream().synchronize();
  for (std::size_t index = 0; index < source.size(); ++index) {
    source[index] = index % stride < width ? source[index] : 0;
  }
  EXPECT_TRUE(target == source);
  EXPECT_EQ(fetch(packed)[width], stride + 1);
}

TEST_F(Plumbing, InverseFftHasThePositiveSignAndItsPlanIsCached) {
  std::vector<Complex> rows(12);
  rows[1] = 1;
  rows[6 + 2] = 2;
  for (int repeat = 0; repeat < 2; ++repeat) {
    const auto buffer = stream().to_device<float2>(rows);
    device().fft().transform(buffer.data(), 6, 2, cuda::FftDirection::inverse);
    const auto result = fetch_as<Complex>(buffer);
    for (std::size_t bin = 0; bin < 6; ++bin) {
      const float angle = std::numbers::pi_v<float> * static_cast<float>(bin) / 3;
      EXPECT_LT(abs(result[bin] - std::polar(1.0F, angle)), 4e-6);
      EXPECT_LT(abs(result[6 + bin] - std::polar(2.0F, 2 * angle)), 4e-6);
    }
  }
  EXPECT_EQ(counters().fft_plans, 1);
}

TEST_F(Plumbing, BatchedProductsAreColumnMajorAndIgnoreOldContentsWithBetaZero) {
  const auto left = stream().to_device<float2>(std::vector<Complex>{{0, 1}, 2, 3, 4});
  const auto right = stream().to_device<float2>(std::vector<Complex>{1, 10, 100, 0});
  const DeviceBuffer<float2> result(4);
  const float2 two{2, 0};
  const float2 zero{0, 0};
  cuda::check(cublasCgemmStridedBatched(device().blas(), CUBLAS_OP_C, CUBLAS_OP_N, 2, 1, 2, &two, left.data(), 2, 0,
                                        right.data(), 2, 2, &zero, result.data(), 2, 2, 2),
              "multiply");
  EXPECT_EQ(fetch_as<Complex>(result), (std::vector<Complex>{{40, -2}, 86, {0, -200}, 600}));
}

TEST_F(Plumbing, BatchedSolvesPivotAndReportSingularMatrices) {
  const auto matrices = stream().to_device<float2>(std::vector<Complex>{0, 2, {0, 1}, 1, 1, 2, 2, 4});
  const auto side = stream().to_device<float2>(std::vector<Complex>{{0, 3}, 7});
  const auto matrix_list = stream().to_device<float2*>(std::array{matrices.data(), matrices.data() + 4});
  const auto side_list = stream().to_device<float2*>(std::array{side.data()});
  const DeviceBuffer<int> pivots(4);
  const DeviceBuffer<int> singular(2);
  int info = -1;
  cuda::check(cublasCgetrfBatched(device().blas(), 2, matrix_list.data(), 2, pivots.data(), singular.data(), 2),
              "factorise");
  cuda::check(cublasCgetrsBatched(device().blas(), CUBLAS_OP_N, 2, 1, matrix_list.data(), 2, pivots.data(),
                                  side_list.data(), 2, &info, 1),
              "solve");
  EXPECT_EQ(info, 0);
  EXPECT_EQ(fetch(singular), (std::vector{0, 2}));
  EXPECT_EQ(fetch_as<Complex>(side), (std::vector<Complex>{2, 3}));
}

TEST_F(Plumbing, ThrustSeesTheStreamsEarlierWork) {
  const auto values = stream().to_device<int>(std::array{5, 1, 4, 1});
  int* first = values.data();
  thrust::sort(cuda::thrust_on(stream()), first, first + 4);
  EXPECT_EQ(thrust::lower_bound(cuda::thrust_on(stream()), first, first + 4, 4), first + 2);
  EXPECT_EQ(thrust::reduce(cuda::thrust_on(stream()), first, first + 4), 11);
  thrust::inclusive_scan(cuda::thrust_on(stream()), first, first + 4, first);
  EXPECT_EQ(fetch(values), (std::vector{1, 2, 6, 11}));
}

TEST_F(Plumbing, ChunksFitTheFreeMemoryAndComeOutEven) {
  reset({.memory_bytes = 2000});
  const DeviceBuffer<char> taken(1000);
  EXPECT_EQ(device().chunk_size(80, 10), 80);
  EXPECT_EQ(device().chunk_size(81, 10), 41);
  EXPECT_EQ(device().chunk_size(81, 5000), 1);
  device().begin_operation(0.25, false);
  EXPECT_EQ(device().chunk_size(80, 10), 20);
  EXPECT_THROW(DeviceBuffer<char>(1001), DeviceError);
}

TEST_F(Plumbing, EachStageIsTimedOnlyOnRequest) {
  for (const bool timed : {false, true}) {
    device().begin_operation(1, timed);
    const auto values = stream().to_device<int>(std::vector<int>(10'000));
    stream().zero(values.data(), values.size());
    fetch(values);
    const kernels::StageTimes times = device().end_operation();
    EXPECT_EQ(times.upload_s > 0, timed);
    EXPECT_EQ(times.compute_s > 0, timed);
    EXPECT_EQ(times.download_s > 0, timed);
  }
}

TEST_F(Plumbing, AnOperationCannotEndWithDownloadsUnderWay) {
  const DeviceBuffer<int> value(1);
  int host = 0;
  stream().download(&host, value.data(), 1);
  EXPECT_THROW(device().end_operation(), std::logic_error);
}

TEST_F(Plumbing, AFailedDeviceStillReleasesEverything) {
  const std::size_t before = live_resources();
  reset({.kernels_before_failure = 0});
  {
    cuda::Device failing(0);
    const DeviceBuffer<LaneResults> results(32);
    const auto rows = failing.stream().to_device<float2>(std::vector<Complex>(8));
    failing.fft().transform(rows.data(), 8, 1, cuda::FftDirection::forward);
    EXPECT_NE(failing.blas(), nullptr);
    launch(cooperate, {1, 32}, failing.stream(), results.data());
    EXPECT_THROW(failing.synchronize(), DeviceError);
    EXPECT_GT(live_resources(), before);
  }
  EXPECT_EQ(live_resources(), before);
}

}  // namespace
}  // namespace cavistat::emulation::plumbing_test
