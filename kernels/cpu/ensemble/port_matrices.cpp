#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/ensemble/port_matrices.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cavistat/kernels/cpu/ensemble/band-inl.hpp"
#include "cavistat/kernels/cpu/ensemble/mode_sum-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {

std::unique_ptr<PortMatrices> new_port_matrices(const ModeSum& sum, int ports, std::uint64_t seed, bool needs_squares) {
  if (sum.method == SumMethod::spectrum) return std::make_unique<ModeSumLanes>(sum, ports, seed);
  if (sum.method == SumMethod::band && !needs_squares)
    return std::make_unique<BandLanes<FloatTag>>(sum, ports, seed, false);
  return std::make_unique<BandLanes<DoubleTag>>(sum, ports, seed, needs_squares);
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
