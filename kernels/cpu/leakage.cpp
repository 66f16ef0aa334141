#include "cavistat/kernels/jobs/leakage.hpp"

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/cpu/ensemble/blocks.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cavistat/kernels/cpu/leakage.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cavistat/kernels/cpu/ensemble/port_matrices-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cavistat::kernels::cpu::HWY_NAMESPACE {
namespace {

class LeakageMaker final : public RecordMaker {
 public:
  explicit LeakageMaker(const LeakageJob& job)
      : job_(job),
        matrices_(new_port_matrices(job.sum, job.channels() + 1, job.realisations.seed, job.meter.probes > 0)),
        currents_(2 * (job.channels() + 1)) {}

  [[nodiscard]] int group_size() const override { return lanes; }

  void make(std::uint64_t first, int count, float* records) override {
    const ComplexRow currents = solved_currents(matrices_->draw(first, count));
    const AmplitudeSums modes = matrices_->amplitude_sums(currents);
    Floats lost_power = hn::Zero(float_tag);
    Floats energy = hn::Zero(float_tag);
    ComplexLanes square = ComplexLanes::of(0, 0);
    for (int port = 0; port <= job_.channels(); ++port) {
      if (port == job_.meter.counted_channels) lost_power = energy;
      const ComplexLanes current = currents.get(port);
      energy = hn::Add(energy, current.norm());
      square = square.plus(current.times(current));
    }
    for (int lane = 0; lane < count; ++lane) {
      const LeakageSolution solution{lane_of(modes.energy, lane), modes.square.lane(lane), lane_of(energy, lane),
                                     square.lane(lane), lane_of(lost_power, lane)};
      std::array<float, leakage_record_width> record{};
      store_leakage(record.data(), solution, job_.sum.tail, job_.meter, {job_.realisations.seed, first + lane});
      for (int i = 0; i < leakage_record_width; ++i) records[i * lanes + lane] = record[i];
    }
  }

 private:
  /// The transmitter is the last port, so factoring the whole matrix does the forward substitution of its column too.
  /// Its own pivot is not used.
  ComplexRow solved_currents(SymmetricLanes& matrix) {
    const ComplexRow currents{currents_.at(0)};
    for (int i = 0; i < job_.channels(); ++i) {
      matrix.row(i).add(i, ComplexLanes::of(1, 2 * job_.reactances[i]));
      currents.set(i, ComplexLanes::of(0, 0));
    }
    currents.set(job_.channels(), ComplexLanes::of(1, 0));
    matrix.factor();
    matrix.back_substitute(currents);
    return currents;
  }

  const LeakageJob& job_;
  std::unique_ptr<PortMatrices> matrices_;
  LaneArray currents_;
};

}  // namespace

std::unique_ptr<RecordMaker> new_leakage_maker(const LeakageJob& job) { return std::make_unique<LeakageMaker>(job); }

}  // namespace cavistat::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cavistat::kernels::cpu {

HWY_EXPORT(new_leakage_maker);

namespace {

class DiffuseMaker final : public RecordMaker {
 public:
  DiffuseMaker(const LeakageJob& job, const DiffuseLoss& loss) : job_(job), loss_(loss) {}

  [[nodiscard]] int group_size() const override { return 1; }

  void make(std::uint64_t first, int /*count*/, float* record) override {
    loss_.store(record, job_.meter, {job_.realisations.seed, first});
  }

 private:
  const LeakageJob& job_;
  DiffuseLoss loss_;
};

}  // namespace

LeakageResult CpuBackend::leakage(const LeakageJob& job) {
  const auto new_maker = [&]() -> std::unique_ptr<RecordMaker> {
    if (job.diffuse) return std::make_unique<DiffuseMaker>(job, *job.diffuse);
    return HWY_DYNAMIC_DISPATCH(new_leakage_maker)(job);
  };
  return {run_blocks(job.realisations, job.layout(), threads_, new_maker)};
}

}  // namespace cavistat::kernels::cpu
#endif
