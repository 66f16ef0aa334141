// The entries of the band of math/band.hpp, one realisation a SIMD lane. Highway includes this once for each
// instruction set.
#if defined(CAVISTAT_ENSEMBLE_BAND_ENTRIES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAVISTAT_ENSEMBLE_BAND_ENTRIES_INL
#undef CAVISTAT_ENSEMBLE_BAND_ENTRIES_INL
#else
#define CAVISTAT_ENSEMBLE_BAND_ENTRIES_INL
#endif

#include <vector>

#include "cavistat/kernels/cpu/ensemble/random-inl.hpp"
#include "cavistat/kernels/cpu/ensemble/symmetric-inl.hpp"
#include "cavistat/kernels/math/band.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

/// Holds the columns of a few steps, so that they are used while they are still in the cache.
class BandEntries {
 public:
  BandEntries(int modes, int ports, std::uint64_t seed)
      : ports_(ports),
        quartets_(std::max(1, 32 / slots())),
        seed_(seed),
        philox_(seed),
        values_(4 * quartets_ * slots()) {
    for (int step = 0; step < modes; ++step) {
      const float d = 0.5F * static_cast<float>(step + 1) - 1.0F / 3;
      shapes_.push_back({1 / std::sqrt(9 * d), 2 * d, step == 0 ? HUGE_VALF : 1.5F * d});
    }
  }

  [[nodiscard]] int most_steps() const { return 4 * quartets_; }
  [[nodiscard]] const PhiloxLanes& philox() const { return philox_; }

  /// Of the last draw: a vector for each distance from the diagonal, and a spare one. The first lacks its factor
  /// sqrt(2).
  [[nodiscard]] HWY_INLINE float* column(int step) const { return values_.at(step * slots()); }

  /// The words come first, then the radii, then the normal numbers: short loops overlap their iterations where one long
  /// loop waits on its own results. `first_step` is a multiple of four.
  void draw(std::uint64_t first, int first_step, int steps) {
    const std::ptrdiff_t pitch = slots() * lanes;
    const int ports = ports_;
    float* const start = column(0);
    float* const end = column(steps);
    int quartet = first_step / 4;
    for (float* row = start; row < end; row += 4 * pitch, ++quartet) {
      for (int slot = 0; slot < ports + 2; ++slot) {
        const WordLanes drawn = group_words(philox_, Draw::band, band_index(slot, quartet), first);
        float* const place = row + slot * lanes;
        hn::Store(hn::BitCast(float_tag, drawn.first), float_tag, place);
        hn::Store(hn::BitCast(float_tag, drawn.second), float_tag, place + pitch);
        hn::Store(hn::BitCast(float_tag, drawn.third), float_tag, place + 2 * pitch);
        hn::Store(hn::BitCast(float_tag, drawn.fourth), float_tag, place + 3 * pitch);
      }
    }
    for (float* row = start; row < end; row += 2 * pitch) {
      for (float* place = row; place <= row + ports * lanes; place += lanes)
        hn::Store(radius_lanes(words_at(place)), float_tag, place);
    }
    for (float* row = start; row < end; row += 2 * pitch) {
      for (float* place = row; place <= row + ports * lanes; place += lanes) {
        const NormalLanes normals = turned_lanes(hn::Load(float_tag, place), words_at(place + pitch));
        hn::Store(normals.first, float_tag, place);
        hn::Store(normals.second, float_tag, place + pitch);
      }
    }
    for (int step = 0; step < steps; ++step) draw_edge(first, first_step + step, step);
  }

 private:
  /// The constants of chi_squared_attempt for one step. The first step never passes the quick test.
  struct Shape {
    float normal_scale;
    float value_scale;
    float test_scale;
  };

  [[nodiscard]] HWY_INLINE int slots() const { return ports_ + 2; }
  static HWY_INLINE Words words_at(const float* place) { return hn::BitCast(word_tag, hn::Load(float_tag, place)); }

  /// About two chi numbers a realisation fail the quick test, and are left to band_edge itself.
  HWY_INLINE void draw_edge(std::uint64_t first, int step, int place) const {
    const Shape shape = shapes_[step];
    float* const edges = column(place) + ports_ * lanes;
    const Floats normal = hn::Load(float_tag, edges);
    const Floats chance = uniform_lanes(words_at(edges + lanes));
    const Floats y = hn::Mul(normal, splat(shape.normal_scale));
    const Floats square = hn::Mul(y, y);
    const Floats root = hn::Add(y, splat(1));
    const auto accepted = hn::And(hn::Lt(square, splat(0.25F)),
                                  hn::Gt(chance, hn::Mul(splat(shape.test_scale), hn::Mul(square, square))));
    const Floats edge = hn::Mul(root, hn::Sqrt(hn::Mul(splat(shape.value_scale), root)));
    hn::Store(hn::IfThenElseZero(accepted, edge), float_tag, edges);
    if (HWY_LIKELY(hn::AllTrue(float_tag, accepted))) return;
    for (int lane = 0; lane < lanes; ++lane) {
      if (edges[lane] == 0)
        edges[lane] = band_edge({seed_, first + lane}, step, lane_of(normal, lane), lane_of(chance, lane));
    }
  }

  int ports_;
  int quartets_;
  std::uint64_t seed_;
  PhiloxLanes philox_;
  LaneArray values_;
  std::vector<Shape> shapes_;
};

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
