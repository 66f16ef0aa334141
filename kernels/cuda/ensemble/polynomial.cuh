// The characteristic polynomial of a tridiagonal GOE matrix, and the count of its roots below a point.
//
// The recurrence p[k+1] = (x - a[k]) p[k] - b[k]^2 p[k-1] is rescaled, as on the CPU, to
// q[k+1] = (slope[k] x + intercept[k]) q[k] - q[k-1], with slope[k] slope[k-1] = 1 / b[k]^2. A row then takes two
// multiply-adds, and one shift that keeps its sign. The signs are a Sturm sequence.
#pragma once

#include <cuda_runtime.h>

namespace cavistat::kernels::cuda {

/// The steps, each a slope and an intercept, are padded at the front to a multiple of this.
inline constexpr int step_multiple = 16;

__host__ __device__ constexpr int padded_steps(int size) {
  return (size + step_multiple - 1) / step_multiple * step_multiple;
}

/// The polynomial is mantissa x 2^exponent, up to a positive factor common to all points.
struct PolynomialPoint {
  float x;
  float mantissa;
  int exponent;
  int below;  ///< the number of eigenvalues below x
};

/// The recurrence at one point. It starts from two values of 1, which a step of the padding, (0, 2), leaves as they
/// are. The first row's intercept is 1 more, to cancel the earlier of them.
struct RecurrenceState {
  float latest = 1;
  float before = 1;
  unsigned signs = 0;  ///< the latest is the lowest bit

  __device__ void step(float factor, bool keep_sign) {
    const float next = fmaf(factor, latest, -before);
    before = latest;
    latest = next;
    if (keep_sign) signs = __funnelshift_l(__float_as_uint(next), signs, 1);
  }

  /// Brings the larger value to between 1 and 2, and returns the exponent that it had.
  __device__ int normalise() {
    constexpr unsigned bias = 127;
    const unsigned biased = __float_as_uint(fmaxf(fabsf(latest), fabsf(before))) >> 23U;
    const float scale = __uint_as_float((2 * bias - biased) << 23U);
    latest *= scale;
    before *= scale;
    return static_cast<int>(biased - bias);
  }
};

/// Takes `rows` steps, at most 32, at every point. Each load brings two steps.
template <int rows, bool counted, int count>
__device__ void advance_recurrence(const float4*& steps, RecurrenceState (&states)[count],
                                   PolynomialPoint (&points)[count]) {
  unsigned earlier_signs[count];
#pragma unroll
  for (int i = 0; i < count; ++i) earlier_signs[i] = states[i].signs;
#pragma unroll
  for (int pair = 0; pair < rows / 2; ++pair) {
    const float4 two = __ldg(steps + pair);
#pragma unroll
    for (int i = 0; i < count; ++i) {
      states[i].step(fmaf(two.x, points[i].x, two.y), counted);
      states[i].step(fmaf(two.z, points[i].x, two.w), counted);
    }
  }
  steps += rows / 2;
#pragma unroll
  for (int i = 0; i < count; ++i) {
    points[i].exponent += states[i].normalise();
    if (!counted) continue;
    const unsigned signs = states[i].signs;
    const unsigned signs_before = rows == 32 ? __funnelshift_l(signs, earlier_signs[i], 31) : signs >> 1U;
    points[i].below -= __popc((signs ^ signs_before) << (32U - rows));
  }
}

/// Fills in the points from their x. Unless `counted`, `below` means nothing, and a row takes no shift.
///
/// A row multiplies the values by about x / b, and b^2 is about the number of rows left. So the values are normalised
/// more often towards the end, and grow by no more than about 2^100 in between, up to `most_modes` rows.
template <bool counted, int count>
__device__ void evaluate_polynomial(const float2* row_steps, int size, PolynomialPoint (&points)[count]) {
  const auto* steps = reinterpret_cast<const float4*>(row_steps);
  RecurrenceState states[count];
#pragma unroll
  for (PolynomialPoint& point : points) point = {point.x, 0, 0, size};
  int left = padded_steps(size);
#pragma unroll 1
  for (const int steep = max(step_multiple, size / 8); left - 32 >= steep; left -= 32) {
    advance_recurrence<32, counted>(steps, states, points);
  }
#pragma unroll 1
  for (; left > step_multiple; left -= step_multiple) advance_recurrence<step_multiple, counted>(steps, states, points);
  advance_recurrence<step_multiple - 4, counted>(steps, states, points);
  advance_recurrence<4, counted>(steps, states, points);
#pragma unroll
  for (int i = 0; i < count; ++i) points[i].mantissa = states[i].latest;
}

}  // namespace cavistat::kernels::cuda
