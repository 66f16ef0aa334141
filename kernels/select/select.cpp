#include "cavistat/kernels/select/select.hpp"

#include <omp.h>
#include <unistd.h>

#include <cstdlib>
#include <set>
#include <tuple>
#include <utility>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/jobs/decay.hpp"
#include "cavistat/kernels/jobs/goe.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"
#include "cavistat/kernels/jobs/modal_fit.hpp"
#include "cavistat/kernels/jobs/stir_statistics.hpp"
#include "cavistat/kernels/select/cuda_module.hpp"
#include "cavistat/kernels/select/self_check.hpp"

namespace cavistat::kernels {
namespace {

constexpr double share_step = 0.25;
constexpr double least_memory_share = 1.0 / 256;

/// An ensemble sends next to nothing.
template <class Job>
double uploaded_bytes(const Job& /*job*/) {
  return 0;
}

double uploaded_bytes(const DecayJob& job) {
  std::size_t in_windows = 0;
  for (const DecayWindow& window : job.windows) in_windows += window.points;
  return static_cast<double>(std::min(job.points, in_windows) * job.positions * sizeof(*job.samples));
}

double uploaded_bytes(const StirStatisticsJob& job) {
  return static_cast<double>(job.points() * job.positions * sizeof(*job.samples));
}

double uploaded_bytes(const ModalFitJob& job) {
  double samples = 0;
  for (const ModalWindow& window : job.windows) samples += window.samples;
  return 3 * sizeof(double) * samples;
}

/// Such a job's time is that of its whole study. Adding it up would count the study once for each call, and the number
/// of calls follows the clock.
template <class Job>
bool is_part_of_a_study(const Job& job) {
  if constexpr (requires { job.realisations; }) return job.realisations.planned > 0;
  return false;
}

class SelectingBackend final : public Backend {
 public:
  SelectingBackend(const BackendRequest& request, GpuAccess access)
      : request_(request), access_(std::move(access)), cpu_(request.threads) {
    if (!may_use_cpu()) start_gpu(pick_gpu(), "asked for");
  }
  ~SelectingBackend() override { close_gpu(); }

  [[nodiscard]] BackendRecord record() const override { return record_; }

  DecayResult decay(const DecayJob& job) override { return run(CheckedOperation::decay, &Backend::decay, job); }
  StirStatisticsResult stir_statistics(const StirStatisticsJob& job) override {
    return run(CheckedOperation::stir_statistics, &Backend::stir_statistics, job);
  }
  GoeResult goe(const GoeJob& job) override { return run(CheckedOperation::goe, &Backend::goe, job); }
  ImpedanceResult impedance(const ImpedanceJob& job) override {
    return run(CheckedOperation::impedance, &Backend::impedance, job);
  }
  LeakageResult leakage(const LeakageJob& job) override {
    return run(CheckedOperation::leakage, &Backend::leakage, job);
  }
  ModalFitResult fit_modes(const ModalFitJob& job) override {
    return run(CheckedOperation::fit_modes, &Backend::fit_modes, job);
  }

 private:
  template <class Result, class Job>
  using Operation = Result (Backend::*)(const Job&);

  [[nodiscard]] bool may_use_cpu() const { return request_.kind == BackendRequest::Kind::automatic; }
  [[nodiscard]] Gpu pick_gpu() const { return access_.survey().pick(request_.device, request_.local_rank); }

  template <class Result, class Job>
  Result run(CheckedOperation kind, Operation<Result, Job> operation, const Job& job) {
    if (!decided_) {
      const double gain_s = job.cpu_seconds() / access_.cores - uploaded_bytes(job) / access_.upload_bytes_per_s;
      consider_gpu(gain_s, !is_part_of_a_study(job));
    }
    if (gpu_) {
      try {
        if (getpid() != gpu_process_) throw DeviceError(forked_obstacle);
        if (!proven_.contains(kind)) within_memory([&] { check_against_cpu(kind, *gpu_); });
        proven_.insert(kind);
        Result result;
        within_memory([&] { result = (*gpu_.*operation)(job); });
        return result;
      } catch (const DeviceError& error) {
        if (!may_use_cpu()) throw;
        give_up_gpu(error);
      }
    }
    return (cpu_.*operation)(job);
  }

  /// Later jobs keep the share that worked. After a lasting failure the first error is the telling one.
  void within_memory(const std::function<void()>& work) {
    std::optional<std::string> first_error;
    for (double share = memory_share_; share >= least_memory_share;) {
      try {
        gpu_->set_memory_share(share);
        work();
        memory_share_ = share;
        return;
      } catch (const OutOfDeviceMemory& error) {
        if (!first_error) first_error = error.what();
        share *= share_step;
      }
    }
    throw DeviceError(*first_error);
  }

  /// `gain_s` is the CPU's time for a job, less the time to send it to a GPU.
  void consider_gpu(double gain_s, bool adds_up) {
    const bool first_job = !std::exchange(has_run_, true);
    if (gains_s_ + gain_s < access_.start_s) {
      if (adds_up) gains_s_ += std::max(gain_s, 0.0);
      if (gain_s < 0) record_.reason = "sending the data to a GPU would take longer than the work on the CPU";
      return;
    }
    decided_ = true;
    std::optional<Gpu> gpu;
    try {
      gpu = pick_gpu();
      start_gpu(*gpu, first_job ? "the job is large enough for a GPU"
                                : "the work grew large enough for a GPU after a start on the CPU");
    } catch (const DeviceError& error) {
      record_.reason = error.what();
      if (gpu || request_.device) give_up_gpu(error);
    }
  }

  void start_gpu(const Gpu& gpu, const std::string& why) {
    decided_ = true;
    const DeviceOptions options = device_options(request_.threads);
    gpu_ = access_.open(gpu.ordinal);
    gpu_->configure(options);
    gpu_process_ = getpid();
    record_ = {"cuda", why + ": GPU " + std::to_string(gpu.ordinal) + ", " + gpu.name, {}};
  }

  /// A forked child must not call CUDA even to release what its parent made.
  void close_gpu() {
    if (getpid() != gpu_process_) std::ignore = gpu_.release();
    gpu_.reset();
  }

  void give_up_gpu(const DeviceError& error) {
    close_gpu();
    record_ = {"cpu", error.what(), {std::string(error.what()) + "; finished on the CPU"}};
  }

  BackendRequest request_;
  GpuAccess access_;
  cpu::CpuBackend cpu_;
  std::unique_ptr<DeviceBackend> gpu_;
  BackendRecord record_{"cpu", "the job is too small to pay for starting a GPU", {}};
  bool decided_ = false;
  bool has_run_ = false;
  double gains_s_ = 0;
  pid_t gpu_process_ = 0;
  std::set<CheckedOperation> proven_;
  double memory_share_ = 1;
};

}  // namespace

GpuAccess this_machines_gpus() {
  GpuAccess access{survey_gpus, open_device};
  access.cores = static_cast<int>(std::max(sysconf(_SC_NPROCESSORS_ONLN), 1L));
  return access;
}

DeviceOptions device_options(int threads) {
  const char* const setting = std::getenv("CAVISTAT_CUDA_FFT");
  const std::string transform = setting == nullptr || *setting == '\0' ? "fused" : setting;
  if (transform != "fused" && transform != "cufft") {
    throw std::invalid_argument("CAVISTAT_CUDA_FFT must be fused or cufft, not '" + transform + "'");
  }
  return {.copy_threads = threads > 0 ? threads : omp_get_max_threads(), .fused_transform = transform == "fused"};
}

std::unique_ptr<Backend> make_backend(const BackendRequest& request, GpuAccess access) {
  if (request.kind == BackendRequest::Kind::cpu) return std::make_unique<cpu::CpuBackend>(request.threads);
  return std::make_unique<SelectingBackend>(request, std::move(access));
}

}  // namespace cavistat::kernels
