// Small kernels, right and wrong, whose PTX tests the interpreter. Each takes an array and a number.

/// `barrier` is 0 for none, 1 for the warp's and 2 for the block's.
template <int distance>
__device__ void swap_through_shared(int* values, int barrier) {
  __shared__ int staged[64];
  staged[threadIdx.x] = values[threadIdx.x];
  if (barrier == 1) __syncwarp();
  if (barrier == 2) __syncthreads();
  values[threadIdx.x] = staged[threadIdx.x ^ distance];
}

__device__ __noinline__ double power_of(double base, double exponent) { return pow(base, exponent); }

extern "C" {

__global__ void swap_lanes(int* values, int barrier) { swap_through_shared<1>(values, barrier); }
__global__ void swap_warps(int* values, int barrier) { swap_through_shared<32>(values, barrier); }

/// Thread 0 reads before thread 63 writes in every order that runs upwards, so the result looks right there.
__global__ void overwrite_after_read(int* values, int barrier) {
  const int last = values[63];
  if (barrier != 0) __syncthreads();
  values[threadIdx.x] = last + 1;
}

__global__ void count_blocks(int* values, int atomic) {
  if (threadIdx.x != 0) return;
  if (atomic != 0) {
    atomicAdd(values, 1);
  } else {
    ++*values;
  }
}

__global__ void mark_bytes(char* values, int shift) { values[threadIdx.x >> shift] = static_cast<char>(threadIdx.x); }

__global__ void leave_before_barrier(int* values, int staying) {
  if (threadIdx.x >= staying) return;
  __syncthreads();
  values[threadIdx.x] = 1;
}

__global__ void __launch_bounds__(32) strided_shared(int* values, int stride) {
  __shared__ volatile int staged[1024];
  staged[threadIdx.x * stride] = values[threadIdx.x];
}

__global__ void strided_global(int* values, int stride) { ++values[threadIdx.x * stride]; }

__global__ void multiply_add(double* values, int rounds) {
  double value = values[threadIdx.x];
#pragma unroll 1
  for (int round = 0; round < rounds; ++round) value = fma(value, value, 0.25);
  values[threadIdx.x] = value;
}

/// The lanes leave the first loop one by one, and must meet again before the second.
__global__ void uneven_loop(double* values, int rounds) {
  double value = values[threadIdx.x];
#pragma unroll 1
  for (int round = 0; round < threadIdx.x; ++round) value = fma(value, value, 0.25);
#pragma unroll 1
  for (int round = 0; round < rounds; ++round) value = fma(value, value, 0.125);
  values[threadIdx.x] = value;
}

__global__ void read_clock(int* values, int) { *values = static_cast<int>(clock()); }
__global__ void fence(int*, int) { __threadfence(); }

__global__ void warp_calls(int* values, int) {
  const int lane = threadIdx.x;
  values[lane] = __shfl_up_sync(~0U, lane, 3, 16);
  values[32 + lane] = __shfl_down_sync(~0U, lane, 5);
  values[64 + lane] = __shfl_sync(~0U, lane, 2, 8);
  values[96 + lane] = __ballot_sync(~0U, lane % 4 == 0);
  values[128 + lane] =
      __syncthreads_count(lane < 7) + 100 * __all_sync(~0U, lane < 31) + 10 * __any_sync(~0U, lane > 30);
}

/// NVIDIA's functions use most of the arithmetic opcodes, and every mode of rounding.
__global__ void library_function(double* values, int which) {
  const double x = values[threadIdx.x];
  const auto y = static_cast<float>(x);
  const double results[] = {exp(-x),        log(x),        sin(1e9 * x * x), power_of(x, 1.7), erfc(x / 8),
                            lgamma(x + 3),  cbrt(x),       atan2(x, 3.0),    fmod(x, 0.375),   round(x),
                            expf(-y),       log1pf(y),     cosf(1e5F * y),   powf(y, 1.7F),    tanhf(y),
                            lgammaf(y + 3), asinf(y / 64), hypotf(y, 3),     roundf(y),        floorf(-y)};
  values[threadIdx.x] = results[which];
}
}
