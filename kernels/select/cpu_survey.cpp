#include "cavistat/kernels/select/cpu_survey.hpp"

#include <hwy/highway.h>
#include <hwy/targets.h>
#include <omp.h>
#include <unistd.h>

#include <fstream>

#include "cavistat/kernels/cpu/peaks.hpp"

namespace cavistat::kernels {
namespace {

std::string model_name() {
  std::ifstream description("/proc/cpuinfo");
  for (std::string line; std::getline(description, line);) {
    const std::size_t separator = line.find(": ");
    if (line.starts_with("model name") && separator != std::string::npos) return line.substr(separator + 2);
  }
  return "unknown";
}

std::string instruction_set() {
  const auto best = hwy::SupportedAndGeneratedTargets().front();
  return best == HWY_AVX3 ? "AVX-512" : hwy::TargetName(best);
}

}  // namespace

Cpu survey_cpu() {
  const auto memory_bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  return {model_name(), instruction_set(), omp_get_num_procs(), memory_bytes};
}

Peaks measure_cpu_peaks(const PeaksJob& job, int threads) { return cpu::measure_peaks(job, threads); }

std::string cpu_versions() {
  return "compiler " __VERSION__ ", Highway " + std::to_string(HWY_MAJOR) + "." + std::to_string(HWY_MINOR) + "." +
         std::to_string(HWY_PATCH);
}

}  // namespace cavistat::kernels
