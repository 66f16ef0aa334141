#include <cfloat>
#include <numbers>

#include "cavistat/kernels/cuda/block.cuh"
#include "cavistat/kernels/cuda/ensemble/polynomial.cuh"
#include "cavistat/kernels/cuda/ensemble/spectra.cuh"
#include "cavistat/kernels/cuda/launch.cuh"
#include "cavistat/kernels/math/goe.hpp"
#include "cavistat/kernels/math/semicircle.hpp"

namespace cavistat::kernels::cuda {
namespace {

/// The matrices of consecutive realisations, and their polynomials on a grid of two points for each eigenvalue.
struct GridView {
  int size;
  std::size_t count;
  float start;
  float step;
  float spacing;  ///< of the eigenvalues, at the centre of the band
  float2* steps;
  float* bounds;   ///< on the magnitude of a matrix's eigenvalues
  float2* values;  ///< mantissa and exponent
  int* counts;

  [[nodiscard]] __device__ float x_at(int index) const { return fmaf(static_cast<float>(index), step, start); }
  [[nodiscard]] __device__ float2* steps_of(std::size_t r) const { return steps + r * padded_steps(size); }
  [[nodiscard]] __device__ PolynomialPoint point(std::size_t r, int index) const {
    const float2 value = values[2 * r * size + index];
    return {x_at(index), value.x, static_cast<int>(value.y), 0};
  }
};

/// One warp a matrix. The slopes of the even rows, and the reciprocals of the others, are a running product.
__global__ void draw_steps(Chunk chunk, GridView grid) {
  const std::size_t r = global_thread_index() / warp_size;
  if (r >= grid.count) return;
  const int padding = padded_steps(grid.size) - grid.size;
  float2* const steps = grid.steps_of(r);
  if (lane_index() < padding) steps[lane_index()] = {0, 2};

  float earlier_product = rsqrtf(static_cast<float>(grid.size));
  TridiagonalRow largest{0, 0};
  for (int first = 0; first < grid.size; first += warp_size) {
    const int k = first + lane_index();
    TridiagonalRow row{0, 1};
    if (k < grid.size) row = goe_row({chunk.seed, chunk.first + r}, grid.size, k);
    largest = {fmaxf(largest.diagonal, fabsf(row.diagonal)), fmaxf(largest.coupling_squared, row.coupling_squared)};
    float product = k == 0 ? 1 : k % 2 == 1 ? row.coupling_squared : 1 / row.coupling_squared;
#pragma unroll
    for (int distance = 1; distance < warp_size; distance *= 2) {
      const float lower = __shfl_up_sync(all_lanes, product, distance);
      if (lane_index() >= distance) product *= lower;
    }
    product *= earlier_product;
    earlier_product = __shfl_sync(all_lanes, product, warp_size - 1);
    const float slope = k % 2 == 1 ? 1 / product : product;
    if (k < grid.size) steps[padding + k] = {slope, (k == 0 ? 1.0F : 0.0F) - slope * row.diagonal};
  }
  const float bound =
      warp_reduce(largest.diagonal, Maximum{}) + 2 * sqrtf(warp_reduce(largest.coupling_squared, Maximum{}));
  if (lane_index() == 0) grid.bounds[r] = bound;
}

__global__ void evaluate_on_grid(GridView grid) {
  const std::size_t item = global_thread_index();
  if (item >= grid.count * grid.size) return;
  const auto index = static_cast<int>(item % grid.size);
  PolynomialPoint points[2] = {{grid.x_at(2 * index), 0, 0, 0}, {grid.x_at(2 * index + 1), 0, 0, 0}};
  evaluate_polynomial<true>(grid.steps_of(item / grid.size), grid.size, points);
  reinterpret_cast<float4*>(grid.values)[item] = {points[0].mantissa, static_cast<float>(points[0].exponent),
                                                  points[1].mantissa, static_cast<float>(points[1].exponent)};
  reinterpret_cast<int2*>(grid.counts)[item] = {points[0].below, points[1].below};
}

/// The search for one eigenvalue, by Muller's method: a secant step with a parabola through three points in place of a
/// line through two. It needs no estimates of the neighbouring roots, which other warps may hold, and the sign of the
/// slope tells the two roots of a close pair apart.
struct RootBracket {
  int index;
  float slope_sign;  ///< of the polynomial at this root
  float low;
  float high;
  int below_low;
  int below_high;
  PolynomialPoint oldest;
  PolynomialPoint older;
  PolynomialPoint newest;

  struct Estimate {
    float x;
    bool converged;
  };

  /// Whether it holds no other root. The polynomial's sign then gives the count.
  [[nodiscard]] __device__ bool isolated() const { return below_high - below_low == 1; }

  __device__ void take(PolynomialPoint point) {
    if (isolated()) point.below = point.mantissa * slope_sign > 0 ? below_high : below_low;
    if (point.below > index) {
      high = point.x;
      below_high = point.below;
    } else {
      low = point.x;
      below_low = point.below;
    }
    oldest = older;
    older = newest;
    newest = point;
  }

  /// On the newest point's scale, and with the mean growth exp(x^2 / 4) divided out.
  [[nodiscard]] __device__ float flattened(const PolynomialPoint& point) const {
    const float growth = 0.25F * std::numbers::log2e_v<float> * (point.x - newest.x) * (point.x + newest.x);
    return point.mantissa * exp2f(static_cast<float>(point.exponent - newest.exponent) - growth);
  }

  /// Not a number if the points give no parabola.
  [[nodiscard]] __device__ Estimate estimate(float spacing, float tolerance) const {
    const float to_older = older.x - newest.x;
    const float to_oldest = oldest.x - newest.x;
    const float near_slope = __fdividef(flattened(older) - newest.mantissa, to_older);
    const float far_slope = __fdividef(flattened(oldest) - newest.mantissa, to_oldest);
    const float bend = __fdividef(far_slope - near_slope, oldest.x - older.x);
    const float slope = near_slope - bend * to_older;
    const float discriminant = slope * slope - 4 * bend * newest.mantissa;
    if (!(discriminant > 0 && discriminant < FLT_MAX)) return {newest.x - __fdividef(slope, 2 * bend), false};

    const float inverse_slope = rsqrtf(discriminant);
    const float root_slope = slope_sign * discriminant * inverse_slope;
    const float move = slope * slope_sign > 0 ? __fdividef(-2 * newest.mantissa, slope + root_slope)
                                              : __fdividef(root_slope - slope, 2 * bend);
    // The error is the product of the distances to the three points and a third derivative. The other roots give that
    // about 4 / spacing^2, and a close one more.
    const float third = __fdividef(4 + 3 * spacing * fabsf(bend) * inverse_slope, spacing * spacing);
    const float error = third * fabsf(move * (move - to_older) * (move - to_oldest));
    const float x = newest.x + move;
    const float slack = tolerance + 4 * FLT_EPSILON * fabsf(x);
    const bool beside_root = newest.below == index || newest.below == index + 1;
    return {x,
            beside_root && error < tolerance && fabsf(move) < 0.02F * spacing && x > low - slack && x < high + slack};
  }
};

__device__ RootBracket bracket_on_grid(const GridView& grid, std::size_t r, int index) {
  const int* const counts = grid.counts + 2 * r * grid.size;
  const int points = 2 * grid.size;
  int low = -1;
  int high = points;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    const bool past = counts[middle] > index;
    high = past ? middle : high;
    low = past ? low : middle;
  }
  // The third point lies towards the centre of the band, and is the first to be replaced.
  const int first = min(max(low, 0), points - 2);
  const int third = first < grid.size ? first + 2 : first - 1;
  RootBracket bracket{index,
                      (grid.size - index) % 2 == 1 ? 1.0F : -1.0F,
                      low < 0 ? -grid.bounds[r] : grid.x_at(low),
                      high == points ? grid.bounds[r] : grid.x_at(high),
                      low < 0 ? 0 : counts[low],
                      high == points ? grid.size : counts[high],
                      grid.point(r, third),
                      grid.point(r, first),
                      grid.point(r, first + 1)};
  bracket.newest.below = counts[first + 1];
  return bracket;
}

__global__ void find_eigenvalues(GridView grid, Semicircle semicircle, float* eigenvalues, float* unfolded,
                                 std::size_t stride) {
  constexpr float tolerance_in_spacings = 2e-5F;
  constexpr int rounds_before_bisection = 10;
  // Lanes past the end of the last warp repeat its last search, so that every lane takes part in the votes.
  const std::size_t items = grid.count * grid.size;
  if (global_thread_index() - lane_index() >= items) return;
  const std::size_t item = min(global_thread_index(), items - 1);
  const std::size_t r = item / grid.size;
  const auto index = static_cast<int>(item - r * grid.size);
  const float tolerance = tolerance_in_spacings * grid.spacing;

  RootBracket bracket = bracket_on_grid(grid, r, index);
  float eigenvalue = 0;
  for (int round = 0;; ++round) {
    const auto [x, converged] = bracket.estimate(grid.spacing, tolerance);
    const float middle = 0.5F * (bracket.low + bracket.high);
    eigenvalue = converged ? fminf(fmaxf(x, bracket.low), bracket.high) : middle;
    const bool open =
        !converged && bracket.high - bracket.low > 2 * tolerance && bracket.low < middle && middle < bracket.high;
    if (__any_sync(all_lanes, open) == 0) break;
    const bool crowded = __any_sync(all_lanes, open && !bracket.isolated()) != 0;
    if (!open) continue;
    const bool usable = round < rounds_before_bisection && bracket.low < x && x < bracket.high;
    PolynomialPoint trial[1] = {{usable ? x : middle, 0, 0, 0}};
    if (crowded) {
      evaluate_polynomial<true>(grid.steps_of(r), grid.size, trial);
    } else {
      evaluate_polynomial<false>(grid.steps_of(r), grid.size, trial);
    }
    bracket.take(trial[0]);
  }
  if (global_thread_index() >= items) return;
  if (eigenvalues != nullptr) eigenvalues[r * stride + index] = eigenvalue;
  unfolded[r * stride + index] = semicircle.unfold(eigenvalue);
}

}  // namespace

Spectra::Spectra(int size, std::size_t capacity)
    : size_(size),
      steps_(capacity * padded_steps(size)),
      bounds_(capacity),
      values_(2 * capacity * size),
      counts_(values_.size()) {}

std::size_t Spectra::bytes_per_realisation(int size) {
  return padded_steps(size) * sizeof(float2) + sizeof(float) + (sizeof(float2) + sizeof(int)) * 2 * size;
}

void Spectra::draw(Stream& stream, const Chunk& chunk, float* eigenvalues, float* unfolded, std::size_t stride) {
  const Semicircle semicircle(size_);
  const auto size = static_cast<float>(size_);
  // By the Tracy-Widom law, about one matrix in 250 has an eigenvalue beyond this.
  const float reach = semicircle.radius + 3 * std::pow(size, -1.0F / 6);
  const float spacing = std::numbers::pi_v<float> / std::sqrt(size);
  const std::size_t most = stream.items_per_launch(20.0 * size * (size + 100));
  for (std::size_t done = 0; done < chunk.count; done += most) {
    const Chunk part{chunk.seed, chunk.first + done, std::min(most, chunk.count - done)};
    const GridView grid{size_,         part.count,    -reach,         2 * reach / (2 * size - 1),
                        spacing,       steps_.data(), bounds_.data(), values_.data(),
                        counts_.data()};
    const LaunchShape shape{blocks_for(part.count * size_, ensemble_threads), ensemble_threads};
    launch(draw_steps, {blocks_for(part.count * warp_size, ensemble_threads), ensemble_threads}, stream, part, grid);
    launch(evaluate_on_grid, shape, stream, grid);
    launch(find_eigenvalues, shape, stream, grid, semicircle,
           eigenvalues == nullptr ? nullptr : eigenvalues + done * stride, unfolded + done * stride, stride);
  }
}

}  // namespace cavistat::kernels::cuda
