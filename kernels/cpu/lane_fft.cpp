#include "cavistat/kernels/cpu/lane_fft.hpp"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/lane_fft.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using WidestTag = hn::CappedTag<float, 16>;
constexpr std::size_t widest = hn::MaxLanes(WidestTag());

/// The transform on vectors of up to `most_lanes`. Its power goes to the first lanes of the widest vectors.
template <std::size_t most_lanes>
struct Transform {
  using Tag = hn::CappedTag<float, most_lanes>;
  using Vector = hn::Vec<Tag>;
  static constexpr std::size_t lanes = hn::MaxLanes(Tag());
  static constexpr std::size_t point_floats = 2 * lanes;

  struct Complex {
    Vector real;
    Vector imag;
  };

  template <int radix>
  using Points = std::array<Complex, radix>;

  static HWY_INLINE Vector all(float value) { return hn::Set(Tag(), value); }
  static HWY_INLINE Complex load(const float* point) {
    return {hn::Load(Tag(), point), hn::Load(Tag(), point + lanes)};
  }
  static HWY_INLINE Complex plus(Complex a, Complex b) { return {hn::Add(a.real, b.real), hn::Add(a.imag, b.imag)}; }
  static HWY_INLINE Complex minus(Complex a, Complex b) { return {hn::Sub(a.real, b.real), hn::Sub(a.imag, b.imag)}; }
  /// a + jb and a - jb
  static HWY_INLINE Complex plus_j(Complex a, Complex b) { return {hn::Sub(a.real, b.imag), hn::Add(a.imag, b.real)}; }
  static HWY_INLINE Complex minus_j(Complex a, Complex b) { return {hn::Add(a.real, b.imag), hn::Sub(a.imag, b.real)}; }
  static HWY_INLINE Complex scaled(Complex a, float factor) {
    return {hn::Mul(a.real, all(factor)), hn::Mul(a.imag, all(factor))};
  }
  /// a + factor b
  static HWY_INLINE Complex plus_scaled(Complex a, Complex b, float factor) {
    return {hn::MulAdd(b.real, all(factor), a.real), hn::MulAdd(b.imag, all(factor), a.imag)};
  }

  // Each `transform` is the inverse DFT of its points, unscaled.

  static HWY_INLINE Points<4> transform(const Points<4>& x) {
    const Complex even_sum = plus(x[0], x[2]);
    const Complex even_difference = minus(x[0], x[2]);
    const Complex odd_sum = plus(x[1], x[3]);
    const Complex odd_difference = minus(x[1], x[3]);
    return {plus(even_sum, odd_sum), plus_j(even_difference, odd_difference), minus(even_sum, odd_sum),
            minus_j(even_difference, odd_difference)};
  }

  static HWY_INLINE Points<8> transform(const Points<8>& x) {
    constexpr float half_root = 0.70710678118654752F;
    const Points<4> even = transform(Points<4>{x[0], x[2], x[4], x[6]});
    const Points<4> odd = transform(Points<4>{x[1], x[3], x[5], x[7]});
    const Complex first = plus_j(odd[1], odd[1]);
    const Complex third = minus_j(odd[3], odd[3]);
    return {plus(even[0], odd[0]),    plus_scaled(even[1], first, half_root),
            plus_j(even[2], odd[2]),  plus_scaled(even[3], third, -half_root),
            minus(even[0], odd[0]),   plus_scaled(even[1], first, -half_root),
            minus_j(even[2], odd[2]), plus_scaled(even[3], third, half_root)};
  }

  /// Of an odd number of points, from the cosine and sine of 2 pi n / radix for n = 0 to radix / 2.
  template <int radix>
  static HWY_INLINE Points<radix> odd_transform(const Points<radix>& x, const std::array<float, radix / 2 + 1>& cosine,
                                                const std::array<float, radix / 2 + 1>& sine) {
    constexpr int half = radix / 2;
    Points<radix> y;
    y[0] = x[0];
#pragma GCC unroll 4
    for (int k = 1; k <= half; ++k) {
      y[0] = plus(y[0], plus(x[k], x[radix - k]));
      Complex even = plus_scaled(x[0], plus(x[1], x[radix - 1]), cosine[k]);
      Complex odd = scaled(minus(x[1], x[radix - 1]), sine[k]);
#pragma GCC unroll 4
      for (int m = 2; m <= half; ++m) {
        const int n = m * k % radix;
        even = plus_scaled(even, plus(x[m], x[radix - m]), cosine[n <= half ? n : radix - n]);
        odd = plus_scaled(odd, minus(x[m], x[radix - m]), n <= half ? sine[n] : -sine[radix - n]);
      }
      y[k] = plus_j(even, odd);
      y[radix - k] = minus_j(even, odd);
    }
    return y;
  }

  static HWY_INLINE Points<3> transform(const Points<3>& x) {
    return odd_transform<3>(x, {1, -0.5F}, {0, 0.86602540378443865F});
  }

  static HWY_INLINE Points<5> transform(const Points<5>& x) {
    return odd_transform<5>(x, {1, 0.30901699437494742F, -0.80901699437494742F},
                            {0, 0.95105651629515357F, 0.58778525229247313F});
  }

  static HWY_INLINE Points<7> transform(const Points<7>& x) {
    return odd_transform<7>(x, {1, 0.62348980185873353F, -0.22252093395631440F, -0.90096886790241913F},
                            {0, 0.78183148246802981F, 0.97492791218182361F, 0.43388373911755812F});
  }

  /// 2 and 3 are coprime, so reordering takes the place of twiddles.
  static HWY_INLINE Points<6> transform(const Points<6>& x) {
    const Points<3> even = transform(Points<3>{plus(x[0], x[3]), plus(x[2], x[5]), plus(x[4], x[1])});
    const Points<3> odd = transform(Points<3>{minus(x[0], x[3]), minus(x[2], x[5]), minus(x[4], x[1])});
    return {even[0], odd[1], even[2], odd[0], even[1], odd[2]};
  }

  /// Splits a transform into `radix` shorter ones, `output_stride` floats apart. `output` may be `input`.
  template <int radix, bool windowed>
  static void split(const LanePlan::Pass& pass, const float* input, const float* weights, float* output,
                    std::size_t output_stride) {
    const std::size_t part = pass.length / radix;
    const float* twiddle = pass.twiddles.data();
    for (std::size_t butterfly = 0; butterfly < part; ++butterfly) {
      Points<radix> x;
#pragma GCC unroll 8
      for (int i = 0; i < radix; ++i) {
        x[i] = load(input + (butterfly + i * part) * point_floats);
        if constexpr (windowed) x[i] = scaled(x[i], weights[butterfly + i * part]);
      }
      const Points<radix> y = transform(x);
      float* point = output + butterfly * point_floats;
      hn::Store(y[0].real, Tag(), point);
      hn::Store(y[0].imag, Tag(), point + lanes);
#pragma GCC unroll 8
      for (int i = 1; i < radix; ++i, twiddle += 2) {
        const Vector cosine = all(twiddle[0]);
        const Vector sine = all(twiddle[1]);
        point += output_stride;
        hn::Store(hn::NegMulAdd(y[i].imag, sine, hn::Mul(y[i].real, cosine)), Tag(), point);
        hn::Store(hn::MulAdd(y[i].real, sine, hn::Mul(y[i].imag, cosine)), Tag(), point + lanes);
      }
    }
  }

  /// The last pass, over `count` points.
  template <int radix>
  static void add_power(const float* points, std::size_t count, float* power) {
    for (std::size_t first = 0; first < count; first += radix) {
      Points<radix> x;
#pragma GCC unroll 8
      for (int i = 0; i < radix; ++i) x[i] = load(points + (first + i) * point_floats);
      const Points<radix> y = transform(x);
#pragma GCC unroll 8
      for (int i = 0; i < radix; ++i) {
        float* sum = power + (first + i) * widest;
        hn::Store(hn::MulAdd(y[i].real, y[i].real, hn::MulAdd(y[i].imag, y[i].imag, hn::Load(Tag(), sum))), Tag(), sum);
      }
    }
  }

  /// Finishes `count` adjacent transforms in place, depth first, so that the later passes find their points in cache.
  static void finish(const LanePlan& plan, std::size_t level, std::size_t count, float* points, float* power) {
    const LanePlan::Pass& pass = plan.passes[level];
    if (level + 1 == plan.passes.size()) {
      (pass.radix == 8 ? add_power<8> : add_power<4>)(points, count * pass.length, power);
      return;
    }
    for (std::size_t i = 0; i < count; ++i, points += pass.length * point_floats, power += pass.length * widest) {
      (pass.radix == 8 ? split<8, false> : split<4, false>)(pass, points, nullptr, points,
                                                            pass.length / pass.radix * point_floats);
      finish(plan, level + 1, pass.radix, points, power);
    }
  }

  static void first_pass(const LanePlan::Pass& pass, const float* input, const float* weights, float* output,
                         std::size_t output_stride) {
    switch (pass.radix) {
      case 4:
        return split<4, true>(pass, input, weights, output, output_stride);
      case 5:
        return split<5, true>(pass, input, weights, output, output_stride);
      case 6:
        return split<6, true>(pass, input, weights, output, output_stride);
      case 7:
        return split<7, true>(pass, input, weights, output, output_stride);
      default:
        return split<8, true>(pass, input, weights, output, output_stride);
    }
  }

  static void run_in_place(const LanePlan& plan, const float* weights, float* points) {
    for (const LanePlan::Pass& pass : plan.passes) {
      const std::size_t stride = pass.length / pass.radix * point_floats;
      if (&pass == &plan.passes.front()) {
        first_pass(pass, points, weights, points, stride);
        continue;
      }
      for (float* part = points; part != points + plan.length * point_floats; part += pass.length * point_floats) {
        (pass.radix == 8 ? split<8, false> : split<4, false>)(pass, part, nullptr, part, stride);
      }
    }
  }

  static void run(const LanePlan& plan, const float* sweeps, const float* weights, float* scratch, float* power) {
    const LanePlan::Pass& pass = plan.passes.front();
    const std::size_t part = pass.length / pass.radix;
    // The gap keeps the parts, a power of two apart, out of each other's cache sets.
    const std::size_t stride = part * point_floats + 64;
    first_pass(pass, sweeps, weights, scratch, stride);
    for (int i = 0; i < pass.radix; ++i) finish(plan, 1, 1, scratch + i * stride, power + i * part * widest);
  }
};

}  // namespace

int lane_count() { return widest; }

void transform_and_add(const LanePlan& plan, int width, const float* sweeps, const float* weights, float* scratch,
                       float* power) {
  constexpr std::array by_width{Transform<std::min<std::size_t>(4, widest)>::run,
                                Transform<std::min<std::size_t>(8, widest)>::run, Transform<widest>::run};
  by_width[width / 8](plan, sweeps, weights, scratch, power);
}

void transform_narrow(const LanePlan& plan, const float* weights, float* sweeps) {
  Transform<std::min<std::size_t>(4, widest)>::run_in_place(plan, weights, sweeps);
}

/// Lane i of the result is a partial sum of one of `count` adjacent vectors; of vector i if `count` is `widest`.
template <std::size_t count>
HWY_INLINE hn::Vec<WidestTag> folded(const float* vectors) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (count > 1) {
    const auto lower = folded<count / 2>(vectors);
    const auto upper = folded<count / 2>(vectors + count / 2 * widest);
    return hn::Add(hn::ConcatEven(WidestTag(), upper, lower), hn::ConcatOdd(WidestTag(), upper, lower));
  }
#endif
  return hn::Load(WidestTag(), vectors);
}

void add_lanes(const std::vector<int>& bin_at, const float* power, float scale, float* profile) {
  std::size_t place = 0;
  for (std::array<float, widest> sums{}; place + widest <= bin_at.size(); place += widest) {
    hn::StoreU(folded<widest>(power + place * widest), WidestTag(), sums.data());
    for (std::size_t i = 0; i < widest; ++i) profile[bin_at[place + i]] += scale * sums[i];
  }
  for (; place < bin_at.size(); ++place) {
    profile[bin_at[place]] +=
        scale * hn::GetLane(hn::SumOfLanes(WidestTag(), hn::Load(WidestTag(), power + place * widest)));
  }
}

void sum_lanes(const std::vector<int>& bin_at, const float* power, const float* factors, double* sums) {
  constexpr std::size_t run = 32;  // terms that are summed in single precision
  std::array<double, widest> totals{};
  for (std::size_t first = 0; first < bin_at.size(); first += run) {
    auto sum = hn::Zero(WidestTag());
    for (std::size_t place = first; place < std::min(first + run, bin_at.size()); ++place) {
      sum =
          hn::MulAdd(hn::Set(WidestTag(), factors[bin_at[place]]), hn::Load(WidestTag(), power + place * widest), sum);
    }
    std::array<float, widest> part{};
    hn::StoreU(sum, WidestTag(), part.data());
    for (std::size_t lane = 0; lane < widest; ++lane) totals[lane] += part[lane];
  }
  std::copy(totals.begin(), totals.end(), sums);
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cavistat::kernels::cpu {

HWY_EXPORT(lane_count);
HWY_EXPORT(transform_and_add);
HWY_EXPORT(transform_narrow);
HWY_EXPORT(add_lanes);
HWY_EXPORT(sum_lanes);

int sweeps_per_vector() { return HWY_DYNAMIC_DISPATCH(lane_count)(); }

std::size_t scratch_floats(int length) { return std::size_t{2} * sweeps_per_vector() * length + std::size_t{8} * 64; }

int lanes_for(int sweeps) { return std::min(sweeps <= 4 ? 4 : sweeps <= 8 ? 8 : 16, sweeps_per_vector()); }

void add_transform_power(const LanePlan& plan, int lanes, const float* sweeps, const float* weights, float* scratch,
                         float* power) {
  HWY_DYNAMIC_DISPATCH(transform_and_add)(plan, lanes, sweeps, weights, scratch, power);
}

void transform_in_place(const LanePlan& plan, const float* weights, float* sweeps) {
  HWY_DYNAMIC_DISPATCH(transform_narrow)(plan, weights, sweeps);
}

void add_over_lanes(const std::vector<int>& bin_at, const float* power, float scale, float* profile) {
  HWY_DYNAMIC_DISPATCH(add_lanes)(bin_at, power, scale, profile);
}

void weighted_sums(const std::vector<int>& bin_at, const float* power, const float* factors, double* sums) {
  HWY_DYNAMIC_DISPATCH(sum_lanes)(bin_at, power, factors, sums);
}

}  // namespace cavistat::kernels::cpu
#endif
