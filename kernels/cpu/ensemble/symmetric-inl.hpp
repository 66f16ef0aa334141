// Complex symmetric matrices and their factors, one matrix a SIMD lane. Highway includes this once for each
// instruction set.
#if defined(CAVISTAT_ENSEMBLE_SYMMETRIC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAVISTAT_ENSEMBLE_SYMMETRIC_INL
#undef CAVISTAT_ENSEMBLE_SYMMETRIC_INL
#else
#define CAVISTAT_ENSEMBLE_SYMMETRIC_INL
#endif

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <array>
#include <new>

#include "cavistat/kernels/cpu/ensemble/lanes-inl.hpp"
#include "cavistat/kernels/math/mode_sum.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

HWY_INLINE float lane_of(Floats values, int lane) {
  HWY_ALIGN std::array<float, lanes> scalars;
  hn::Store(values, float_tag, scalars.data());
  return scalars[lane];
}

struct ComplexLanes {
  Floats real;
  Floats imag;

  static HWY_INLINE ComplexLanes of(float real_part, float imaginary_part) {
    return {splat(real_part), splat(imaginary_part)};
  }

  [[nodiscard]] HWY_INLINE ComplexFloat lane(int index) const { return {lane_of(real, index), lane_of(imag, index)}; }
  [[nodiscard]] HWY_INLINE Floats norm() const { return hn::MulAdd(real, real, hn::Mul(imag, imag)); }

  [[nodiscard]] HWY_INLINE ComplexLanes plus(const ComplexLanes& other) const {
    return {hn::Add(real, other.real), hn::Add(imag, other.imag)};
  }

  [[nodiscard]] HWY_INLINE ComplexLanes times(const ComplexLanes& other) const {
    return {hn::MulSub(real, other.real, hn::Mul(imag, other.imag)),
            hn::MulAdd(real, other.imag, hn::Mul(imag, other.real))};
  }

  [[nodiscard]] HWY_INLINE ComplexLanes minus_product(const ComplexLanes& left, const ComplexLanes& right) const {
    const ComplexLanes product = left.times(right);
    return {hn::Sub(real, product.real), hn::Sub(imag, product.imag)};
  }

  [[nodiscard]] HWY_INLINE ComplexLanes reciprocal() const {
    const Floats scale = hn::Div(splat(1), norm());
    return {hn::Mul(real, scale), hn::Neg(hn::Mul(imag, scale))};
  }
};

/// An aligned array, which starts as zeros. Each of its `vectors` has a value for every lane of Floats.
template <class Real>
class LaneArrayOf {
 public:
  explicit LaneArrayOf(std::size_t vectors) : values_(hwy::AllocateAligned<Real>(vectors * lanes)) {
    if (!values_) throw std::bad_alloc();
    std::fill_n(values_.get(), vectors * lanes, Real{0});
  }

  [[nodiscard]] HWY_INLINE Real* at(std::size_t vector) const { return values_.get() + vector * lanes; }

 private:
  hwy::AlignedFreeUniquePtr<Real[]> values_;
};

using LaneArray = LaneArrayOf<float>;

/// A view of complex vectors in a LaneArray.
struct ComplexRow {
  float* values;

  [[nodiscard]] HWY_INLINE ComplexLanes get(int i) const {
    return {hn::Load(float_tag, values + 2 * i * lanes), hn::Load(float_tag, values + (2 * i + 1) * lanes)};
  }
  HWY_INLINE void set(int i, const ComplexLanes& value) const {
    hn::Store(value.real, float_tag, values + 2 * i * lanes);
    hn::Store(value.imag, float_tag, values + (2 * i + 1) * lanes);
  }
  [[nodiscard]] HWY_INLINE ComplexRow from(int i) const { return {values + 2 * i * lanes}; }
  HWY_INLINE void add(int i, const ComplexLanes& value) const { set(i, get(i).plus(value)); }
};

/// The lower triangle. So that tiles need no edge cases, each row has one spare entry, and two spare rows follow.
class SymmetricLanes {
 public:
  explicit SymmetricLanes(int size) : size_(size), entries_(row_start(size + 2)), scaled_row_(2 * size) {}

  [[nodiscard]] HWY_INLINE ComplexRow row(int i) const { return {entries_.at(row_start(i))}; }
  void clear() { std::fill_n(entries_.at(0), row_start(size_ + 2) * lanes, 0.0F); }

  /// Replaces the matrix by L and 1 / D of L D L^T. Every matrix factored here is a passive impedance plus a unit load,
  /// so the real part of each pivot is at least 1 and no rows need exchanging.
  void factor() {
    const ComplexRow scaled{scaled_row_.at(0)};  // the current row of L D
    for (int i = 0; i < size_; ++i) {
      const ComplexRow current = row(i);
      for (int j = 0; j < i; ++j) {
        scaled.set(j, eliminated(current.get(j), scaled, row(j), j));
        current.set(j, scaled.get(j).times(row(j).get(j)));
      }
      current.set(i, eliminated(current.get(i), scaled, current, i).reciprocal());
    }
  }

  /// After factor(): x = L^-T x, in the entries from `first` on.
  void back_substitute(ComplexRow x, int first = 0) const {
    for (int i = size_ - 1; i > first; --i) {
      const ComplexLanes known = x.get(i);
      const ComplexRow factors = row(i);
      for (int j = first; j < i; ++j) x.set(j, x.get(j).minus_product(factors.get(j), known));
    }
  }

  /// After factor(): x = A^-1 x, in the entries from `first` on. The earlier ones count as zeros and are not touched.
  void solve_from(int first, ComplexRow x) const {
    for (int i = first; i < size_; ++i) x.set(i, eliminated(x.get(i), x.from(first), row(i).from(first), i - first));
    for (int i = first; i < size_; ++i) x.set(i, x.get(i).times(row(i).get(i)));
    back_substitute(x, first);
  }

 private:
  /// In vectors.
  static std::size_t row_start(std::size_t i) { return i * (i + 3); }

  static HWY_INLINE ComplexLanes eliminated(ComplexLanes value, ComplexRow left, ComplexRow right, int count) {
    for (int k = 0; k < count; ++k) value = value.minus_product(left.get(k), right.get(k));
    return value;
  }

  int size_;
  LaneArray entries_;
  LaneArray scaled_row_;
};

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
