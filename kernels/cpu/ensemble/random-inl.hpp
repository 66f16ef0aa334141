// The draws of math/philox.hpp, one a SIMD lane. Highway includes this once for each instruction set.
#if defined(CAVISTAT_ENSEMBLE_RANDOM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAVISTAT_ENSEMBLE_RANDOM_INL
#undef CAVISTAT_ENSEMBLE_RANDOM_INL
#else
#define CAVISTAT_ENSEMBLE_RANDOM_INL
#endif

#include <array>

#include "cavistat/kernels/cpu/ensemble/lanes-inl.hpp"
#include "cavistat/kernels/math/philox.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

struct WordLanes {
  Words first;
  Words second;
  Words third;
  Words fourth;
};

struct NormalLanes {
  Floats first;
  Floats second;
};

/// RandomSource::words for an index and a realisation in each lane.
class PhiloxLanes {
 public:
  explicit PhiloxLanes(std::uint64_t seed) {
    for (std::uint32_t round = 0; round < rounds; ++round) {
      keys_[2 * round] = static_cast<std::uint32_t>(seed) + round * PHILOX_W32_0;
      keys_[2 * round + 1] = static_cast<std::uint32_t>(seed >> 32U) + round * PHILOX_W32_1;
    }
  }

  /// Lane i has realisation `realisation` + `offsets`[i], which must not carry into the upper 32 bits.
  [[nodiscard]] HWY_INLINE WordLanes words(Draw purpose, Words index, std::uint64_t realisation, Words offsets) const {
#if HWY_TARGET == HWY_SCALAR
    const RandomSource source{keys_[0] | (keys_[1] << 32U), realisation + hn::GetLane(offsets)};
    const RandomWords words = source.words(purpose, hn::GetLane(index));
    return {hn::Set(word_tag, words.first), hn::Set(word_tag, words.second), hn::Set(word_tag, words.third),
            hn::Set(word_tag, words.fourth)};
#else
    // A word sits in the lower half of a 64-bit lane. The multiplier ignores the upper half, so nothing clears it.
    const Wide indices = hn::BitCast(wide_tag, index);
    const Wide lows =
        hn::BitCast(wide_tag, hn::Add(hn::Set(word_tag, static_cast<std::uint32_t>(realisation)), offsets));
    const Wide purposes = hn::Set(wide_tag, static_cast<std::uint64_t>(purpose));
    const Wide highs = hn::Set(wide_tag, realisation >> 32U);
    State even{indices, purposes, lows, highs};
    State odd{hn::ShiftRight<32>(indices), purposes, hn::ShiftRight<32>(lows), highs};
#pragma GCC unroll 10
    for (std::uint32_t round = 0; round < rounds; ++round) {
      even = advanced(even, round);
      odd = advanced(odd, round);
    }
    return {joined(even.first, odd.first), joined(even.second, odd.second), joined(even.third, odd.third),
            joined(even.fourth, odd.fourth)};
#endif
  }

 private:
  static constexpr std::uint32_t rounds = 10;

#if HWY_TARGET != HWY_SCALAR
  static constexpr hn::RepartitionToWide<WordTag> wide_tag{};
  using Wide = hn::Vec<hn::RepartitionToWide<WordTag>>;
  struct State {
    Wide first;
    Wide second;
    Wide third;
    Wide fourth;
  };

  [[nodiscard]] HWY_INLINE State advanced(const State& state, std::uint32_t round) const {
    const Wide left = hn::MulEven(hn::BitCast(word_tag, state.first), hn::Set(word_tag, PHILOX_M4x32_0));
    const Wide right = hn::MulEven(hn::BitCast(word_tag, state.third), hn::Set(word_tag, PHILOX_M4x32_1));
    return {hn::Xor3(hn::ShiftRight<32>(right), state.second, hn::Set(wide_tag, keys_[2 * round])), right,
            hn::Xor3(hn::ShiftRight<32>(left), state.fourth, hn::Set(wide_tag, keys_[2 * round + 1])), left};
  }

  static HWY_INLINE Words joined(Wide even, Wide odd) {
    return hn::OddEven(hn::BitCast(word_tag, hn::ShiftLeft<32>(odd)), hn::BitCast(word_tag, even));
  }
#endif

  std::array<std::uint64_t, 2 * rounds> keys_{};
};

/// Lane i has realisation `first` + i, and all have the same index.
HWY_INLINE WordLanes group_words(const PhiloxLanes& philox, Draw purpose, std::uint32_t index, std::uint64_t first) {
  return philox.words(purpose, hn::Set(word_tag, index), first, hn::Iota(word_tag, 0));
}

HWY_INLINE Floats uniform_lanes(Words word) {
  return hn::MulAdd(hn::ConvertTo(float_tag, hn::BitCast(int_tag, hn::ShiftRight<1>(word))), splat(0x1p-31F),
                    splat(0x1p-32F));
}

/// -2 ln x for x in (0, 1]. The polynomials here and below are Chebyshev interpolants, good to single precision.
HWY_INLINE Floats minus_two_log(Floats x) {
  // x = 2^exponent (1 + f), with 1 + f from sqrt(1/2) to sqrt(2).
  const Ints exponent = hn::ShiftRight<23>(hn::Sub(hn::BitCast(int_tag, x), hn::Set(int_tag, 0x3f3504f3)));
  const Floats f =
      hn::Sub(hn::BitCast(float_tag, hn::Sub(hn::BitCast(int_tag, x), hn::ShiftLeft<23>(exponent))), splat(1));
  const Floats series = horner(f, -2.0F, 0.99999994F, -0.66668385F, 0.50002706F, -0.39911866F, 0.33155987F,
                               -0.29954803F, 0.28538516F, -0.17066626F);
  return hn::MulAdd(hn::ConvertTo(float_tag, exponent), splat(-1.38629436F), hn::Mul(f, series));
}

HWY_INLINE Floats radius_lanes(Words word) { return hn::Sqrt(minus_two_log(uniform_lanes(word))); }

HWY_INLINE NormalLanes turned_lanes(Floats radius, Words angle_word) {
  const Floats angle = hn::Mul(hn::ConvertTo(float_tag, hn::BitCast(int_tag, angle_word)), splat(radians_per_unit));
  const Floats square = hn::Mul(angle, angle);
  const Floats sine =
      hn::Mul(angle, horner(square, 1.0F, -0.16666658F, 0.00833305F, -0.00019809017F, 0.0000026051077F));
  const Floats cosine = horner(square, 0.99999994F, -0.49999905F, 0.041663572F, -0.0013853629F, 0.000023152417F);
  const Floats signed_radius = hn::Xor(radius, hn::BitCast(float_tag, hn::ShiftLeft<31>(angle_word)));
  return {hn::Mul(radius, sine), hn::Mul(signed_radius, cosine)};
}

HWY_INLINE NormalLanes normal_lanes(Words radius_word, Words angle_word) {
  return turned_lanes(radius_lanes(radius_word), angle_word);
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
