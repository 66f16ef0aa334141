#include "cavistat/kernels/jobs/impedance.hpp"

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/cpu/ensemble/blocks.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/impedance.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cavistat/kernels/cpu/ensemble/port_matrices-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {
namespace {

class ImpedanceMaker final : public RecordMaker {
 public:
  explicit ImpedanceMaker(const ImpedanceJob& job)
      : fields_(job.record()),
        terminations_(job.terminations.value_or(Terminations{})),
        matrices_(new_port_matrices(job.sum, job.ports, job.realisations.seed, false)),
        column_(2 * job.ports) {}

  [[nodiscard]] int group_size() const override { return lanes; }

  void make(std::uint64_t first, int count, float* records) override {
    const int ports = fields_.ports;
    SymmetricLanes& matrix = matrices_->draw(first, count);
    for (int i = 0; i < ports; ++i) {
      for (int j = 0; j <= i; ++j) {
        const ComplexLanes entry = matrix.row(i).get(j);
        store_floats(entry.real, place(records, ImpedanceRecord::z_real, i, j));
        store_floats(entry.imag, place(records, ImpedanceRecord::z_imaginary, i, j));
      }
      matrix.row(i).add(i, ComplexLanes::of(1, 0));
    }

    matrix.factor();
    const ComplexRow column{column_.at(0)};
    for (int j = 0; j < ports; ++j) {
      for (int i = j; i < ports; ++i) column.set(i, ComplexLanes::of(i == j ? 1 : 0, 0));
      matrix.solve_from(j, column);
      for (int i = j; i < ports; ++i) {
        const ComplexLanes inverse = column.get(i);
        const ComplexLanes entry{hn::MulAdd(splat(-2), inverse.real, splat(i == j ? 1 : 0)),
                                 hn::Mul(splat(-2), inverse.imag)};
        store_floats(entry.real, place(records, ImpedanceRecord::s_real, i, j));
        store_floats(entry.imag, place(records, ImpedanceRecord::s_imaginary, i, j));
        store_floats(entry.norm(), place(records, ImpedanceRecord::s_power, i, j));
      }
    }
    if (!fields_.has_transfer) return;
    HWY_ALIGN std::array<float, lanes> transfers;
    for (int lane = 0; lane < lanes; ++lane) transfers[lane] = fields_.transfer(records + lane, terminations_, lanes);
    std::ranges::copy(transfers, records + fields_.transfer_offset() * lanes);
  }

 private:
  [[nodiscard]] HWY_INLINE float* place(float* records, int field, int row, int column) const {
    return records + fields_.offset(field, row, column) * lanes;
  }

  ImpedanceRecord fields_;
  Terminations terminations_;
  std::unique_ptr<PortMatrices> matrices_;
  LaneArray column_;
};

}  // namespace

std::unique_ptr<RecordMaker> new_impedance_maker(const ImpedanceJob& job) {
  return std::make_unique<ImpedanceMaker>(job);
}

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cavistat::kernels::cpu {

HWY_EXPORT(new_impedance_maker);

ImpedanceResult CpuBackend::impedance(const ImpedanceJob& job) {
  const auto new_maker = [&] { return HWY_DYNAMIC_DISPATCH(new_impedance_maker)(job); };
  return {run_blocks(job.realisations, job.layout(), threads_, new_maker)};
}

}  // namespace cavistat::kernels::cpu
#endif
