// Each test makes a classic CUDA mistake and shows that the emulation does not let it pass.
#include "tests/emulation/fixture.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cavistat::emulation::strictness_test {
namespace {

using cuda::DeviceBuffer;
using cuda::launch;

class Strictness : public EmulatedDevice {
 protected:
  template <class... Parameters, class... Arguments>
  void run(void (*kernel)(Parameters...), const cuda::LaunchShape& shape, Arguments... arguments) {
    launch(kernel, shape, stream(), arguments...);
    stream().synchronize();
  }
};

long count_nan(const std::vector<float>& values) {
  return std::count_if(values.begin(), values.end(), [](float value) { return std::isnan(value); });
}

__global__ void fill(float* values, float value) { values[cuda::global_thread_index()] = value; }

__global__ void broadcast_from_thread_zero(float* values, bool with_barrier) {
  __shared__ float message;
  if (threadIdx.x == 0) {
    message = 7;
  }
  if (with_barrier) {
    __syncthreads();
  }
  values[cuda::global_thread_index()] = message;
}

TEST_F(Strictness, AMissingBarrierShowsInOneOfTheTwoOrders) {
  const DeviceBuffer<float> values(64);
  for (const Order order : {Order::forward, Order::reverse}) {
    reset({.order = order});
    run(broadcast_from_thread_zero, {1, 64}, values.data(), true);
    EXPECT_EQ(fetch(values), std::vector<float>(64, 7));
    run(broadcast_from_thread_zero, {1, 64}, values.data(), false);
    EXPECT_EQ(count_nan(fetch(values)), order == Order::forward ? 0 : 63);
  }
}

TEST_F(Strictness, AGridOfTwoBlocksMeetsBothOrders) {
  const DeviceBuffer<float> values(128);
  run(broadcast_from_thread_zero, {2, 64}, values.data(), false);
  EXPECT_EQ(count_nan(fetch(values)), 63);
}

__global__ void read_next_lane(float* values, bool with_barrier) {
  auto* lanes = cuda::dynamic_shared<float>();
  lanes[threadIdx.x] = 1;
  if (with_barrier) {
    __syncwarp();
  }
  values[threadIdx.x] = lanes[(threadIdx.x + 1) % 32];
}

TEST_F(Strictness, LanesDoNotRunInLockstep) {
  const DeviceBuffer<float> values(32);
  run(read_next_lane, {1, 32, 128}, values.data(), true);
  EXPECT_EQ(count_nan(fetch(values)), 0);
  run(read_next_lane, {1, 32, 128}, values.data(), false);
  EXPECT_EQ(count_nan(fetch(values)), 31);
}

TEST_F(Strictness, FreshMemoryIsPoisoned) { EXPECT_EQ(count_nan(fetch(DeviceBuffer<float>(5))), 5); }

__global__ void copy_one(float* target, const float* source) { *target = *source; }

TEST_F(Strictness, OverrunsStopTheProgram) {
  const DeviceBuffer<float> whole(64);
  const DeviceBuffer<float> padded(63);
  EXPECT_DEATH(run(fill, {1, 65}, whole.data(), 1.0F), "overrun");
  EXPECT_DEATH(run(copy_one, {1, 1}, padded.data(), whole.data() + 64), "overrun");
  EXPECT_DEATH(run(fill, {1, 64}, padded.data(), 1.0F), "overrun|AddressSanitizer");
  EXPECT_DEATH(run(read_next_lane, {1, 32, 64}, whole.data(), true), "overrun");
  EXPECT_DEATH(stream().zero(padded.data(), 64), "overruns");
  EXPECT_DEATH(stream().copy(whole.data(), padded.data(), 64), "overruns");
}

TEST_F(Strictness, TheHostCannotTouchDeviceMemory) {
  const DeviceBuffer<float> values(1);
  EXPECT_DEATH(*static_cast<volatile float*>(values.data()) = 1, "host touched device memory");
}

struct Wrapped {
  int count;
  float* values;
};

__global__ void fill_wrapped(Wrapped wrapped) { wrapped.values[0] = 1; }

TEST_F(Strictness, AKernelCannotBeGivenHostOrFreedMemory) {
  std::vector<float> host(1);
  float* freed = DeviceBuffer<float>(1).data();
  EXPECT_DEATH(run(fill, {1, 1}, host.data(), 1.0F), "points to host memory");
  EXPECT_DEATH(run(fill_wrapped, {1, 1}, Wrapped{1, host.data()}), "points to host memory");
  EXPECT_DEATH(run(fill, {1, 1}, freed, 1.0F), "outside every device allocation");
}

__global__ void leave_before_barrier() {
  if (threadIdx.x < 40) {
    __syncthreads();
  }
}

__global__ void wait_at_two_barriers() {
  if (threadIdx.x < 32) {
    __syncthreads();
    return;
  }
  __syncthreads();
}

__global__ void shuffle_in_half_a_warp() {
  if (threadIdx.x < 16) {
    __shfl_xor_sync(cuda::all_lanes, 1, 1);
  }
  __syncthreads();
}

TEST_F(Strictness, DivergentBarriersStopTheProgram) {
  EXPECT_DEATH(run(leave_before_barrier, {1, 64}), "divergent barrier.*strictness_test.cpp");
  EXPECT_DEATH(run(wait_at_two_barriers, {1, 64}), "divergent barrier.* and at ");
  EXPECT_DEATH(run(shuffle_in_half_a_warp, {1, 32}), "divergent warp");
}

__global__ void do_nothing() {}

TEST_F(Strictness, LaunchLimitsAreThoseOfTheSmallestDevice) {
  EXPECT_NO_THROW(run(do_nothing, {1, 1024, cuda::max_shared_bytes}));
  EXPECT_THROW(run(do_nothing, {1, 1025}), DeviceError);
  EXPECT_THROW(run(do_nothing, {1, dim3(64, 17)}), DeviceError);
  EXPECT_THROW(run(do_nothing, {1, dim3(1, 1, 65)}), DeviceError);
  EXPECT_THROW(run(do_nothing, {dim3(1, cuda::max_grid_rows + 1), 1}), DeviceError);
  EXPECT_THROW(run(do_nothing, {1, 32, cuda::max_shared_bytes + 1}), DeviceError);
}

TEST_F(Strictness, AResultReadBeforeSynchronisingIsNotThere) {
  const DeviceBuffer<float> value(1);
  const cuda::PinnedBuffer<float> host(1);
  launch(fill, {1, 1}, stream(), value.data(), 3.0F);
  cuda::check(cudaMemcpyAsync(host.data(), value.data(), sizeof(float), cudaMemcpyDeviceToHost, stream().compute()),
              "copy");
  EXPECT_TRUE(std::isnan(*host.data()));
  stream().synchronize();
  EXPECT_EQ(*host.data(), 3);
}

TEST_F(Strictness, AStreamThatDoesNotWaitForItsInputReadsPoison) {
  for (const bool waits : {false, true}) {
    const DeviceBuffer<float> input(1);
    const DeviceBuffer<float> output(1);
    launch(fill, {1, 1}, device().stream(1), input.data(), 3.0F);
    if (waits) {
      stream().wait(device().stream(1));
    }
    launch(copy_one, {1, 1}, stream(), output.data(), input.data());
    EXPECT_EQ(count_nan(fetch(output)), waits ? 0 : 1);
  }
}

TEST_F(Strictness, AStreamThatOverwritesABufferInUseShowsInReverseOrder) {
  reset({.order = Order::reverse});
  for (const bool waits : {false, true}) {
    const DeviceBuffer<float> input(1);
    const DeviceBuffer<float> output(1);
    run(fill, {1, 1}, input.data(), 3.0F);
    launch(copy_one, {1, 1}, stream(), output.data(), input.data());
    if (waits) {
      device().stream(1).wait(stream());
    }
    launch(fill, {1, 1}, device().stream(1), input.data(), 4.0F);
    EXPECT_EQ(fetch(output)[0], waits ? 3 : 4);
  }
}

TEST_F(Strictness, WhatIsNotModelledIsRefused) {
  const DeviceBuffer<float> value(1);
  float pageable = 0;
  EXPECT_DEATH(cudaMemsetAsync(value.data(), 0, 4, nullptr), "default stream");
  EXPECT_DEATH(cudaMemcpyAsync(&pageable, value.data(), 4, cudaMemcpyDeviceToHost, stream().compute()), "page-locked");
}

}  // namespace
}  // namespace cavistat::emulation::strictness_test
