// The sum over modes of math/mode_sum.hpp, one realisation a SIMD lane. Highway includes this once for each
// instruction set.
#if defined(CAVISTAT_ENSEMBLE_MODE_SUM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAVISTAT_ENSEMBLE_MODE_SUM_INL
#undef CAVISTAT_ENSEMBLE_MODE_SUM_INL
#else
#define CAVISTAT_ENSEMBLE_MODE_SUM_INL
#endif

#include "cavistat/kernels/cpu/ensemble/port_matrices-inl.hpp"
#include "cavistat/kernels/cpu/ensemble/random-inl.hpp"
#include "cavistat/kernels/cpu/ensemble/spectrum.hpp"
#include "cavistat/kernels/cpu/ensemble/symmetric-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

class ModeSumLanes final : public PortMatrices {
 public:
  ModeSumLanes(const ModeSum& sum, int ports, std::uint64_t seed)
      : sum_(sum),
        ports_(ports),
        chunks_((sum.modes + chunk_modes - 1) / chunk_modes),
        philox_(seed),
        sampler_(sum.modes, seed),
        responses_(2 * chunks_ * chunk_modes),
        couplings_(static_cast<std::size_t>(chunks_) * (ports + tile_rows - 1) * chunk_modes),
        weighted_(2 * tile_columns * chunk_modes),
        impedance_(ports) {}

  SymmetricLanes& draw(std::uint64_t first, int count) override {
    draw_responses(first, count);
    impedance_.clear();
    for (int chunk = 0; chunk < chunks_; ++chunk) {
      draw_couplings(first, chunk);
      add_chunk(chunk);
    }
    add_tail(philox_, sum_.tail, first, ports_, impedance_);
    return impedance_;
  }

  [[nodiscard]] AmplitudeSums amplitude_sums(ComplexRow currents) const override {
    constexpr int together = 4;
    AmplitudeSums sums{hn::Zero(float_tag), ComplexLanes::of(0, 0)};
    for (int first = 0; first < chunks_ * chunk_modes; first += together) {
      ComplexLanes drives[together];
      for (ComplexLanes& drive : drives) drive = ComplexLanes::of(0, 0);
      for (int port = 0; port < ports_; ++port) {
        const ComplexLanes current = currents.get(port);
        const float* const row = couplings(first / chunk_modes, port) + first % chunk_modes * lanes;
#pragma GCC unroll 4
        for (int m = 0; m < together; ++m) accumulate(drives[m], hn::Load(float_tag, row + m * lanes), current);
      }
#pragma GCC unroll 4
      for (int m = 0; m < together; ++m) {
        const ComplexLanes amplitude = drives[m].times(responses().get(first + m));
        sums = {hn::Add(sums.energy, amplitude.norm()), sums.square.plus(amplitude.times(amplitude))};
      }
    }
    return sums;
  }

 private:
  static constexpr int chunk_modes = 32;  // the couplings of a chunk are used while they are still in the cache
  static constexpr int tile_rows = 3;     // with two columns, the tile's twelve sums fit the registers of AVX2
  static constexpr int tile_columns = 2;

  static HWY_INLINE void accumulate(ComplexLanes& total, Floats factor, const ComplexLanes& value) {
    total = {hn::MulAdd(factor, value.real, total.real), hn::MulAdd(factor, value.imag, total.imag)};
  }

  [[nodiscard]] HWY_INLINE ComplexRow responses() const { return {responses_.at(0)}; }

  /// One port's couplings to one chunk of modes. The rows past the last port stay zero.
  [[nodiscard]] HWY_INLINE float* couplings(std::size_t chunk, int port) const {
    return couplings_.at((chunk * (ports_ + tile_rows - 1) + port) * chunk_modes);
  }

  /// The responses of the modes that pad the last chunk stay zero.
  void draw_responses(std::uint64_t first, int count) {
    const std::size_t modes = sum_.modes;
    for (int lane = 0; lane < count; ++lane) {
      const float* const levels = sampler_.draw(first + lane).unfolded.data();
      float* const column = responses_.at(0) + lane;
      for (std::size_t m = 0; m < modes; ++m) column[2 * m * lanes] = levels[m];
    }
    const Floats alpha = splat(sum_.alpha);
    for (int m = 0; m < sum_.modes; ++m) {
      const Floats level = responses().get(m).real;
      const Floats scale =
          hn::Div(splat(std::numbers::inv_pi_v<float>), hn::MulAdd(level, level, hn::Mul(alpha, alpha)));
      responses().set(m, {hn::Mul(alpha, scale), hn::Neg(hn::Mul(level, scale))});
    }
  }

  /// The words of a whole row come first, and their normal numbers after: two short loops overlap their iterations
  /// where one long loop waits on its own results.
  void draw_couplings(std::uint64_t first, int chunk) {
    for (int port = 0; port < ports_; ++port) {
      const ComplexRow pairs{couplings(chunk, port)};
      for (int quartet = 0; quartet < chunk_modes / 4; ++quartet) {
        const WordLanes drawn =
            group_words(philox_, Draw::coupling, coupling_index(port, chunk * chunk_modes / 4 + quartet), first);
        pairs.set(2 * quartet, {hn::BitCast(float_tag, drawn.first), hn::BitCast(float_tag, drawn.second)});
        pairs.set(2 * quartet + 1, {hn::BitCast(float_tag, drawn.third), hn::BitCast(float_tag, drawn.fourth)});
      }
      for (int pair = 0; pair < chunk_modes / 2; ++pair) {
        const ComplexLanes bits = pairs.get(pair);
        const NormalLanes normals = normal_lanes(hn::BitCast(word_tag, bits.real), hn::BitCast(word_tag, bits.imag));
        pairs.set(pair, {normals.first, normals.second});
      }
    }
  }

  void add_chunk(int chunk) {
    const ComplexRow weighted{weighted_.at(0)};
    for (int column = 0; column < ports_; column += tile_columns) {
      const float* const rows = couplings(chunk, column);
      for (int m = 0; m < chunk_modes; ++m) {
        const ComplexLanes response = responses().get(chunk * chunk_modes + m);
        for (int j = 0; j < tile_columns; ++j) {
          const Floats coupling = hn::Load(float_tag, rows + (j * chunk_modes + m) * lanes);
          weighted.set(m * tile_columns + j, {hn::Mul(coupling, response.real), hn::Mul(coupling, response.imag)});
        }
      }
      for (int row = column; row < ports_; row += tile_rows) add_tile(couplings(chunk, row), weighted, row, column);
    }
  }

  HWY_INLINE void add_tile(const float* rows, ComplexRow weighted, int row, int column) {
    constexpr int parts = 2 * tile_columns;
    Floats totals[parts][tile_rows];
#pragma GCC unroll 12
    for (int k = 0; k < parts * tile_rows; ++k) totals[k / tile_rows][k % tile_rows] = hn::Zero(float_tag);
#pragma GCC unroll 1
    for (int m = 0; m < chunk_modes; ++m) {
      Floats left[tile_rows];
#pragma GCC unroll 3
      for (int i = 0; i < tile_rows; ++i) left[i] = hn::Load(float_tag, rows + (i * chunk_modes + m) * lanes);
#pragma GCC unroll 4
      for (int part = 0; part < parts; ++part) {
        const Floats right = hn::Load(float_tag, weighted.values + (m * parts + part) * lanes);
#pragma GCC unroll 3
        for (int i = 0; i < tile_rows; ++i) totals[part][i] = hn::MulAdd(left[i], right, totals[part][i]);
      }
    }
#pragma GCC unroll 6
    for (int k = 0; k < tile_columns * tile_rows; ++k) {
      const int i = k / tile_columns;
      const int j = k % tile_columns;
      impedance_.row(row + i).add(column + j, {totals[2 * j][i], totals[2 * j + 1][i]});
    }
  }

  ModeSum sum_;
  int ports_;
  int chunks_;
  PhiloxLanes philox_;
  SpectrumSampler sampler_;
  LaneArray responses_;
  LaneArray couplings_;
  LaneArray weighted_;  ///< the couplings of a tile's columns, times the responses
  SymmetricLanes impedance_;
};

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
