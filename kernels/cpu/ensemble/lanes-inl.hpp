// The SIMD types of the ensemble kernels. Highway includes this once for each instruction set.
#if defined(CAVISTAT_ENSEMBLE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAVISTAT_ENSEMBLE_LANES_INL
#undef CAVISTAT_ENSEMBLE_LANES_INL
#else
#define CAVISTAT_ENSEMBLE_LANES_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::CappedTag<float, 16>;
using IntTag = hn::RebindToSigned<FloatTag>;
using WordTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Words = hn::Vec<WordTag>;

/// Doubles take a vector of floats in `double_parts` pieces.
using DoubleTag = hn::CappedTag<double, 8>;
using Doubles = hn::Vec<DoubleTag>;

inline constexpr DoubleTag double_tag;
inline constexpr FloatTag float_tag;
inline constexpr IntTag int_tag;
inline constexpr WordTag word_tag;
inline constexpr int lanes = static_cast<int>(hn::MaxLanes(float_tag));
inline constexpr int double_lanes = static_cast<int>(hn::MaxLanes(double_tag));
inline constexpr int double_parts = lanes / double_lanes;

/// As many floats as the tag has lanes, in the tag's type.
HWY_INLINE Floats load_floats(FloatTag tag, const float* values) { return hn::LoadU(tag, values); }
HWY_INLINE Doubles load_floats(DoubleTag tag, const float* values) {
  return hn::PromoteTo(tag, hn::LoadU(hn::Rebind<float, DoubleTag>(), values));
}

HWY_INLINE void store_floats(Floats vector, float* values) { hn::StoreU(vector, float_tag, values); }
HWY_INLINE void store_floats(Doubles vector, float* values) {
  const hn::Rebind<float, DoubleTag> narrow;
  hn::StoreU(hn::DemoteTo(narrow, vector), narrow, values);
}

HWY_INLINE Floats splat(float value) { return hn::Set(float_tag, value); }

/// The polynomial with these coefficients, the constant one first.
template <class... Higher>
HWY_INLINE Floats horner(Floats x, float constant, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return splat(constant);
  } else {
    return hn::MulAdd(horner(x, higher...), x, splat(constant));
  }
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
