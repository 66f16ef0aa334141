#include "cavistat/kernels/cpu/ensemble/group_tally.hpp"

#include <array>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/ensemble/group_tally.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cavistat/kernels/cpu/ensemble/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {
namespace {

HWY_INLINE void add_to_sum(double* sums, int index, Doubles left, Doubles right) {
  double* const sum = sums + index * double_lanes;
  hn::StoreU(hn::MulAdd(left, right, hn::LoadU(double_tag, sum)), double_tag, sum);
}

/// PowerSums::of, for as many realisations as a vector has doubles.
HWY_INLINE void add_powers(const float* values, const Quantity& quantity, double* sums) {
  Doubles means[PowerSums::powers];
  for (Doubles& mean : means) mean = hn::Zero(double_tag);
  for (int i = 0; i < quantity.count; ++i) {
    const Doubles value = hn::Sub(load_floats(double_tag, values + i * lanes), hn::Set(double_tag, quantity.centre));
    const Doubles square = hn::Mul(value, value);
    means[0] = hn::Add(means[0], value);
    means[1] = hn::Add(means[1], square);
    means[2] = hn::MulAdd(square, value, means[2]);
    means[3] = hn::MulAdd(square, square, means[3]);
  }
  const Doubles share = hn::Set(double_tag, 1.0 / quantity.count);
#pragma GCC unroll 4
  for (int p = 0; p < PowerSums::powers; ++p) {
    add_to_sum(sums, p, means[p], share);
    means[p] = hn::Mul(means[p], share);
#pragma GCC unroll 4
    for (int q = 0; q <= p; ++q) add_to_sum(sums, PowerSums::powers + PowerSums::pair(p, q), means[p], means[q]);
  }
}

/// bin_of
HWY_INLINE Ints bins_of(Floats values) {
  const Ints above = hn::Sub(hn::ShiftRight<dropped_mantissa_bits>(hn::BitCast(int_tag, hn::Abs(values))),
                             hn::Set(int_tag, bins_merged_at_zero));
  const Floats negative = hn::VecFromMask(float_tag, hn::Lt(values, hn::Zero(float_tag)));
  return hn::Xor(hn::Max(above, hn::Zero(int_tag)), hn::BitCast(int_tag, negative));
}

}  // namespace

int tally_group_lanes() { return lanes; }
int tally_sum_lanes() { return double_lanes; }

bool tally_group(const RecordLayout& layout, const float* records, double* sums, Histogram* histograms) {
  auto finite = hn::FirstN(float_tag, lanes);
  for (int i = 0; i < layout.width; ++i) {
    finite = hn::And(finite, hn::Lt(hn::Abs(hn::LoadU(float_tag, records + i * lanes)), splat(HUGE_VALF)));
  }
  if (!hn::AllTrue(float_tag, finite)) return false;

  for (const Quantity& quantity : layout.quantities) {
    const float* const values = records + quantity.offset * lanes;
    for (int part = 0; part < double_parts; ++part) add_powers(values + part * double_lanes, quantity, sums);
    sums += (PowerSums::powers + PowerSums::pairs) * double_lanes;
    for (int i = 0; i < quantity.count; ++i) {
      HWY_ALIGN std::array<std::int32_t, lanes> bins;
      hn::Store(bins_of(hn::LoadU(float_tag, values + i * lanes)), int_tag, bins.data());
      for (const std::int32_t bin : bins) histograms->add(bin);
    }
    ++histograms;
  }
  return true;
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cavistat::kernels::cpu {

HWY_EXPORT(tally_group_lanes);
HWY_EXPORT(tally_sum_lanes);
HWY_EXPORT(tally_group);

GroupTally::GroupTally(const RecordLayout& layout)
    : layout_(layout),
      sum_lanes_(HWY_DYNAMIC_DISPATCH(tally_sum_lanes)()),
      sums_(layout.quantities.size() * (PowerSums::powers + PowerSums::pairs) * sum_lanes_) {}

int GroupTally::group_size() { return HWY_DYNAMIC_DISPATCH(tally_group_lanes)(); }

bool GroupTally::add(const float* records, std::span<Histogram> histograms) {
  const bool taken = HWY_DYNAMIC_DISPATCH(tally_group)(layout_, records, sums_.data(), histograms.data());
  groups_ += taken ? 1 : 0;
  return taken;
}

void GroupTally::move_to(std::span<PowerSums> sums) {
  const double* next = sums_.data();
  const auto add_lanes = [&](double& total) {
    total += std::accumulate(next, next + sum_lanes_, 0.0);
    next += sum_lanes_;
  };
  for (PowerSums& quantity : sums) {
    quantity.realisations += groups_ * group_size();
    std::ranges::for_each(quantity.sum, add_lanes);
    std::ranges::for_each(quantity.product, add_lanes);
  }
  std::ranges::fill(sums_, 0);
  groups_ = 0;
}

}  // namespace cavistat::kernels::cpu
#endif
