// The elimination of math/band.hpp, one realisation a SIMD lane. Highway includes this once for each instruction set.
#if defined(CAVISTAT_ENSEMBLE_BAND_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAVISTAT_ENSEMBLE_BAND_INL
#undef CAVISTAT_ENSEMBLE_BAND_INL
#else
#define CAVISTAT_ENSEMBLE_BAND_INL
#endif

#include "cavistat/kernels/cpu/ensemble/band_entries-inl.hpp"
#include "cavistat/kernels/cpu/ensemble/port_matrices-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

/// In the precision of `Tag`. If its vectors are shorter than a group, each part of the group has a window of its own.
template <class Tag>
class BandLanes final : public PortMatrices {
 public:
  BandLanes(const ModeSum& sum, int ports, std::uint64_t seed, bool needs_squares)
      : sum_(sum),
        ports_(ports),
        passes_(needs_squares ? 2 : 1),
        entries_(sum.modes, ports, seed),
        windows_(static_cast<std::size_t>(passes_) * ports * (ports + 1)),
        scaled_(2 * depth * (ports + depth)),
        zeros_(2 * (ports + depth)),
        impedance_(ports) {}

  SymmetricLanes& draw(std::uint64_t first, int /*count*/) override {
    std::fill_n(windows_.at(0), passes_ * ports_ * (ports_ + 1) * lanes, Real{0});
    const double loss = band_loss(sum_);
    for (int step = 0; step < sum_.modes; step += entries_.most_steps()) {
      const int steps = std::min(entries_.most_steps(), sum_.modes - step);
      entries_.draw(first, step, steps);
      for (int pass = 0; pass < passes_; ++pass) {
        for (int part = 0; part < parts; ++part) {
          advance(window(pass, part), entries_.column(0) + part * width, steps,
                  static_cast<Real>(loss * (1 + pass * band_nudge)));
        }
      }
    }
    const Vector scale = hn::Set(tag, static_cast<Real>(band_scale(sum_.modes)));
    for (int part = 0; part < parts; ++part) {
      for (int a = 0; a < ports_; ++a) {
        for (int b = 0; b <= a; ++b) {
          const Pair entry = get(window(0, part), tail_index(a, b));
          float* const target = impedance_.row(a).from(b).values + part * width;
          store_floats(hn::Neg(hn::Mul(scale, entry.imag)), target);
          store_floats(hn::Mul(scale, entry.real), target + lanes);
        }
      }
    }
    add_tail(entries_.philox(), sum_.tail, first, ports_, impedance_);
    return impedance_;
  }

  /// As |g|^2 = Re g / (pi alpha) and g^2 = -(dg / dalpha) / pi, both sums are quadratic forms in the currents.
  [[nodiscard]] AmplitudeSums amplitude_sums(ComplexRow currents) const override {
    const double scale = band_scale(sum_.modes) / (std::numbers::pi * sum_.alpha);
    const Vector energy_scale = hn::Set(tag, static_cast<Real>(-scale));
    const Vector square_scale = hn::Set(tag, static_cast<Real>(scale / band_nudge));
    HWY_ALIGN std::array<float, 3 * lanes> sums{};
    for (int part = 0; part < parts; ++part) {
      Vector energy = hn::Zero(tag);
      Pair square{energy, energy};
      for (int a = 0; a < ports_; ++a) {
        for (int b = 0; b <= a; ++b) {
          const Pair left = times(current(currents, a, part), hn::Set(tag, a == b ? 1 : 2));
          const Pair right = current(currents, b, part);
          const Pair entry = get(window(0, part), tail_index(a, b));
          energy = hn::MulAdd(entry.imag, hn::MulAdd(left.real, right.real, hn::Mul(left.imag, right.imag)), energy);
          if (passes_ == 1) continue;
          const Pair nudged = get(window(1, part), tail_index(a, b));
          square = minus_product(square, {hn::Sub(nudged.real, entry.real), hn::Sub(nudged.imag, entry.imag)},
                                 times(left, right));
        }
      }
      store_floats(hn::Mul(energy_scale, energy), &sums[part * width]);
      store_floats(hn::Neg(hn::Mul(square_scale, square.imag)), &sums[lanes + part * width]);
      store_floats(hn::Mul(square_scale, square.real), &sums[2 * lanes + part * width]);
    }
    return {hn::Load(float_tag, sums.data()), ComplexRow{&sums[lanes]}.get(0)};
  }

 private:
  using Real = hn::TFromD<Tag>;
  using Vector = hn::Vec<Tag>;
  struct Pair {
    Vector real;
    Vector imag;
  };

  static constexpr Tag tag{};
  static constexpr int width = static_cast<int>(hn::MaxLanes(tag));
  static constexpr int parts = lanes / width;
  static constexpr int depth = 4;              // steps that a large window takes in one pass
  static constexpr int least_deep_ports = 28;  // a smaller window stays in the first cache

  static HWY_INLINE Pair get(const Real* values, std::ptrdiff_t i) {
    return {hn::Load(tag, values + 2 * i * width), hn::Load(tag, values + (2 * i + 1) * width)};
  }
  static HWY_INLINE void set(Real* values, std::ptrdiff_t i, const Pair& value) {
    hn::Store(value.real, tag, values + 2 * i * width);
    hn::Store(value.imag, tag, values + (2 * i + 1) * width);
  }
  static HWY_INLINE Pair current(ComplexRow currents, int port, int part) {
    const float* const values = currents.from(port).values + part * width;
    return {load_floats(tag, values), load_floats(tag, values + lanes)};
  }

  static HWY_INLINE Pair times(const Pair& value, Vector factor) {
    return {hn::Mul(value.real, factor), hn::Mul(value.imag, factor)};
  }
  static HWY_INLINE Pair times(const Pair& left, const Pair& right) {
    return {hn::NegMulAdd(left.imag, right.imag, hn::Mul(left.real, right.real)),
            hn::MulAdd(left.imag, right.real, hn::Mul(left.real, right.imag))};
  }
  static HWY_INLINE Pair minus_product(const Pair& value, const Pair& left, const Pair& right) {
    return {hn::MulAdd(left.imag, right.imag, hn::NegMulAdd(left.real, right.real, value.real)),
            hn::NegMulAdd(left.imag, right.real, hn::NegMulAdd(left.real, right.imag, value.imag))};
  }

  /// A lower triangle, row by row.
  [[nodiscard]] HWY_INLINE Real* window(int pass, int part) const {
    return windows_.at(0) + (pass * parts + part) * ports_ * (ports_ + 1) * width;
  }

  static HWY_INLINE Pair inverse_pivot(const Pair& corner, const float* drawn, Real loss) {
    const Vector real = hn::MulAdd(hn::Set(tag, std::numbers::sqrt2_v<Real>), load_floats(tag, drawn), corner.real);
    const Vector imag = hn::Sub(hn::Set(tag, loss), corner.imag);
    return times({real, imag}, hn::Div(hn::Set(tag, 1), hn::MulAdd(real, real, hn::Mul(imag, imag))));
  }

  /// Row a of the window, updated, becomes row a - 1. Its first entry is in the pivot's column and drops out.
  /// `scaled` takes the pivot's column over the pivot.
  static HWY_INLINE void eliminate(int ports, Real* rows, Real* scaled, const float* drawn, int steps, Real loss) {
    for (int step = 0; step < steps; ++step, drawn += (ports + 2) * lanes) {
      const Pair inverse = inverse_pivot(get(rows, 0), drawn, loss);
      Real* target = rows;
      for (std::ptrdiff_t a = 1; a < ports; ++a) {
        Real* const source = target + 2 * a * width;
        Pair entry = get(source, 0);
        entry.real = hn::Add(entry.real, load_floats(tag, drawn + a * lanes));
        const Pair ratio = times(entry, inverse);
#pragma GCC unroll 2
        for (std::ptrdiff_t b = 1; b < a; ++b) set(target, b - 1, minus_product(get(source, b), entry, get(scaled, b)));
        set(target, a - 1, minus_product(get(source, a), entry, ratio));
        set(scaled, a, ratio);
        target = source;
      }
      const Vector edge = load_floats(tag, drawn + ports * lanes);
      for (int b = 1; b < ports; ++b) set(target, b - 1, times(get(scaled, b), hn::Neg(edge)));
      set(target, ports - 1, times(inverse, hn::Neg(hn::Mul(edge, edge))));
    }
  }

  /// `depth` steps in one pass over the window, which then waits for the arithmetic and not for the cache. Row a
  /// becomes row a - depth, and the rows that enter start as zeros. Entry depth a + s of `scaled` is row a's ratio in
  /// step s.
  HWY_NOINLINE void eliminate_deep(Real* rows, const float* drawn, Real loss) const {
    const std::ptrdiff_t ports = ports_;
    Real* const scaled = scaled_.at(0);
    const auto row = [&](std::ptrdiff_t a) { return a < ports ? rows + a * (a + 1) * width : zeros_.at(0); };
    Pair inverses[depth];
    Pair entries[depth];
    const auto updated = [&](Pair value, std::ptrdiff_t b, int steps) HWY_ATTR {
#pragma GCC unroll 4
      for (int s = 0; s < steps; ++s) value = minus_product(value, entries[s], get(scaled, depth * b + s));
      return value;
    };
    const auto take_entries = [&](std::ptrdiff_t a, int steps) HWY_ATTR {
#pragma GCC unroll 4
      for (int s = 0; s < steps; ++s) {
        entries[s] = updated(get(row(a), s), s, s);
        if (a - s <= ports)
          entries[s].real = hn::Add(entries[s].real, load_floats(tag, drawn + (s * (ports + 2) + a - s) * lanes));
        set(scaled, depth * a + s, times(entries[s], inverses[s]));
      }
    };
#pragma GCC unroll 4
    for (int a = 0; a < depth; ++a) {
      take_entries(a, a);
      inverses[a] = inverse_pivot(updated(get(row(a), a), a, a), drawn + a * (ports + 2) * lanes, loss);
    }
    for (std::ptrdiff_t a = depth; a < ports + depth; ++a) {
      take_entries(a, depth);
      const Real* const source = row(a);
      Real* const target = row(a - depth);
      for (std::ptrdiff_t b = depth; b <= a; ++b) set(target, b - depth, updated(get(source, b), b, depth));
    }
  }

  /// A small window stays in registers, as each step waits for the last.
  template <int Ports>
  static HWY_INLINE void eliminate_small(Real* rows, const float* drawn, int steps, Real loss) {
    constexpr int entries = Ports * (Ports + 1) / 2;
    HWY_ALIGN Real copy[2 * entries * width];
    HWY_ALIGN Real scaled[2 * Ports * width];
    for (int i = 0; i < entries; ++i) set(copy, i, get(rows, i));
    eliminate(Ports, copy, scaled, drawn, steps, loss);
    for (int i = 0; i < entries; ++i) set(rows, i, get(copy, i));
  }

  void advance(Real* rows, const float* drawn, int steps, Real loss) const {
    if (ports_ == 1) {
      eliminate_small<1>(rows, drawn, steps, loss);
    } else if (ports_ == 2) {
      eliminate_small<2>(rows, drawn, steps, loss);
    } else {
      for (; ports_ >= least_deep_ports && steps >= depth; steps -= depth, drawn += depth * (ports_ + 2) * lanes)
        eliminate_deep(rows, drawn, loss);
      eliminate(ports_, rows, scaled_.at(0), drawn, steps, loss);
    }
  }

  ModeSum sum_;
  int ports_;
  int passes_;
  BandEntries entries_;
  LaneArrayOf<Real> windows_;
  LaneArrayOf<Real> scaled_;
  LaneArrayOf<Real> zeros_;
  SymmetricLanes impedance_;
};

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
