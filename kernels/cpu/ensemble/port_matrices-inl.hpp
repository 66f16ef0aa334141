// The normalised impedance matrices of a group of realisations, one a SIMD lane, by either method. Highway includes
// this once for each instruction set.
#if defined(CAVISTAT_ENSEMBLE_PORT_MATRICES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CAVISTAT_ENSEMBLE_PORT_MATRICES_INL
#undef CAVISTAT_ENSEMBLE_PORT_MATRICES_INL
#else
#define CAVISTAT_ENSEMBLE_PORT_MATRICES_INL
#endif

#include <memory>

#include "cavistat/kernels/cpu/ensemble/random-inl.hpp"
#include "cavistat/kernels/cpu/ensemble/symmetric-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

/// Sums over the modes of |a|^2 and a^2, with a the amplitude of a mode. The tail is left out.
struct AmplitudeSums {
  Floats energy;
  ComplexLanes square;
};

class PortMatrices {
 public:
  PortMatrices() = default;
  PortMatrices(const PortMatrices&) = delete;
  PortMatrices& operator=(const PortMatrices&) = delete;
  virtual ~PortMatrices() = default;

  /// xi of `count` realisations from `first`. The lanes past them hold numbers of no meaning.
  virtual SymmetricLanes& draw(std::uint64_t first, int count) = 0;
  /// For the last draw, with these currents in the ports.
  [[nodiscard]] virtual AmplitudeSums amplitude_sums(ComplexRow currents) const = 0;
};

/// Without `needs_squares`, the sums of a^2 may be left at zero.
std::unique_ptr<PortMatrices> new_port_matrices(const ModeSum& sum, int ports, std::uint64_t seed, bool needs_squares);

inline void add_tail(const PhiloxLanes& philox, const ModeTail& tail, std::uint64_t first, int ports,
                     SymmetricLanes& matrix) {
  for (int row = 0; row < ports; ++row) {
    for (int column = 0; column <= row; ++column) {
      const WordLanes drawn = group_words(philox, Draw::tail, tail_index(row, column), first);
      const NormalLanes normals = normal_lanes(drawn.first, drawn.second);
      const ComplexFloat spread = tail_spread(tail, row == column);
      const Floats mean = splat(row == column ? tail.mean : 0);
      matrix.row(row).add(
          column, {hn::MulAdd(splat(spread.real), normals.first, mean), hn::Mul(splat(spread.imag), normals.second)});
    }
  }
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
