// The module's entry point. nvcc must compile it, because Thrust's exception has another type under a host compiler.
#include <thrust/system_error.h>

#include <string>

#include "cavistat/kernels/cuda/module.hpp"
#include "cavistat/kernels/cuda/operations.hpp"
#include "cavistat/kernels/jobs/decay.hpp"
#include "cavistat/kernels/jobs/goe.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"
#include "cavistat/kernels/jobs/modal_fit.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"

namespace cavistat::kernels::cuda {
namespace {

template <class... Rest>
std::string dotted(int first, Rest... rest) {
  return (std::to_string(first) + ... + ("." + std::to_string(rest)));
}

class CudaBackend final : public DeviceBackend {
 public:
  explicit CudaBackend(int ordinal) : device_(ordinal) {}

  [[nodiscard]] BackendRecord record() const override { return {"cuda", "asked for", {}}; }

  DecayResult decay(const DecayJob& job) override { return run(cuda::decay, job); }
  StirStatisticsResult stir_statistics(const StirStatisticsJob& job) override {
    return run(cuda::stir_statistics, job);
  }
  GoeResult goe(const GoeJob& job) override { return run(cuda::goe, job); }
  ImpedanceResult impedance(const ImpedanceJob& job) override { return run(cuda::impedance, job); }
  LeakageResult leakage(const LeakageJob& job) override { return run(cuda::leakage, job); }
  ModalFitResult fit_modes(const ModalFitJob& job) override { return run(cuda::fit_modes, job); }

  void configure(const DeviceOptions& options) override { device_.configure(options); }
  void set_memory_share(double share) override { memory_share_ = share; }
  void set_timed(bool timed) override { timed_ = timed; }
  [[nodiscard]] StageTimes stage_times() const override { return stage_times_; }

  Peaks measure_peaks(const PeaksJob& job) override { return run(cuda::measure_peaks, job); }
  [[nodiscard]] std::string versions() const override {
    return "CUDA " + dotted(CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10) + ", cuFFT " +
           dotted(CUFFT_VER_MAJOR, CUFFT_VER_MINOR, CUFFT_VER_PATCH) + ", cuBLAS " +
           dotted(CUBLAS_VER_MAJOR, CUBLAS_VER_MINOR, CUBLAS_VER_PATCH);
  }

 private:
  template <class Result, class Job>
  Result run(Result (*operation)(Device&, const Job&), const Job& job) {
    try {
      device_.begin_operation(memory_share_, timed_);
      Result result = operation(device_, job);
      stage_times_ = device_.end_operation();
      return result;
    } catch (const thrust::system_error& error) {
      device_.abandon_operation();
      const std::string message = std::string("CUDA failed in Thrust: ") + error.what();
      if (error.code().value() == cudaErrorMemoryAllocation) throw OutOfDeviceMemory(message);
      throw DeviceError(message);
    } catch (...) {
      device_.abandon_operation();
      throw;
    }
  }

  Device device_;
  double memory_share_ = 1;
  bool timed_ = false;
  StageTimes stage_times_;
};

}  // namespace
}  // namespace cavistat::kernels::cuda

cavistat::kernels::DeviceBackend* cavistat_open_device(int ordinal) {
  return new cavistat::kernels::cuda::CudaBackend(ordinal);
}
