// The few driver calls are declared here, with the values of cuda.h, so that a build without the toolkit has them too.
#include "cavistat/kernels/select/gpu_survey.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <atomic>

#include "cavistat/kernels/select/cuda_module.hpp"

namespace cavistat::kernels {
namespace {

enum Attribute { multiprocessor_count = 16, compute_mode = 20, capability_major = 75, capability_minor = 76 };
constexpr int compute_mode_prohibited = 2;
constexpr int status_not_initialized = 3;
constexpr int status_no_device = 100;
constexpr int oldest_capability = 75;
constexpr const char* no_gpu = "the NVIDIA driver sees no GPU";

class Driver {
 public:
  /// It stays loaded: the driver starts threads of its own.
  Driver() : library_(dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL)) {
    if (library_ == nullptr) throw DeviceError("no NVIDIA driver is installed");
  }

  template <class... Arguments>
  void call(const char* name, Arguments... arguments) const {
    const int status = status_of(name, arguments...);
    if (status == 0) return;
    if (status == status_no_device) throw DeviceError(no_gpu);
    const char* cause = nullptr;
    status_of("cuGetErrorString", status, &cause);
    const std::string described = cause ? cause : "error " + std::to_string(status);
    // The driver answers so in a child whose parent started CUDA through another library.
    if (status == status_not_initialized)
      throw DeviceError("CUDA did not start (" + described + "). " + forked_obstacle);
    throw DeviceError("the NVIDIA driver does not work: " + described);
  }

  [[nodiscard]] int attribute(int device, Attribute which) const {
    int value = 0;
    call("cuDeviceGetAttribute", &value, which, device);
    return value;
  }

 private:
  template <class... Arguments>
  int status_of(const char* name, Arguments... arguments) const {
    const auto function = reinterpret_cast<int (*)(Arguments...)>(dlsym(library_, name));
    if (function == nullptr) throw DeviceError(std::string("the NVIDIA driver has no ") + name);
    return function(arguments...);
  }

  void* library_;
};

Gpu describe(const Driver& driver, int ordinal, int driver_version) {
  int device = 0;
  driver.call("cuDeviceGet", &device, ordinal);
  std::array<char, 256> name{};
  driver.call("cuDeviceGetName", name.data(), static_cast<int>(name.size() - 1), device);
  const int major = driver.attribute(device, capability_major);
  const int minor = driver.attribute(device, capability_minor);

  Gpu gpu;
  gpu.ordinal = ordinal;
  gpu.name = name.data();
  gpu.compute_capability = std::to_string(major) + "." + std::to_string(minor);
  gpu.multiprocessors = driver.attribute(device, multiprocessor_count);
  driver.call("cuDeviceTotalMem_v2", &gpu.memory_bytes, device);
  if (10 * major + minor < oldest_capability) {
    gpu.obstacle = "its compute capability is below 7.5";
  } else if (driver.attribute(device, compute_mode) == compute_mode_prohibited) {
    gpu.obstacle = "its compute mode is set to prohibited";
  } else {
    gpu.obstacle = cuda_module_obstacle(driver_version, 10 * major + minor);
  }
  return gpu;
}

}  // namespace

GpuSurvey survey_gpus() {
  GpuSurvey survey;
  try {
    static std::atomic<pid_t> starter = 0;
    if (starter != 0 && starter != getpid()) throw DeviceError(forked_obstacle);
    const Driver driver;
    driver.call("cuInit", 0U);
    starter = getpid();
    int version = 0;
    driver.call("cuDriverGetVersion", &version);
    survey.driver_cuda_version = std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
    int count = 0;
    driver.call("cuDeviceGetCount", &count);
    if (count == 0) survey.obstacle = no_gpu;
    for (int ordinal = 0; ordinal < count; ++ordinal) survey.gpus.push_back(describe(driver, ordinal, version));
  } catch (const DeviceError& error) {
    survey.obstacle = error.what();
  }
  return survey;
}

const Gpu& GpuSurvey::pick(std::optional<int> ordinal, int local_rank) const {
  if (gpus.empty()) throw DeviceError("no usable GPU: " + obstacle);
  std::vector<const Gpu*> usable;
  for (const Gpu& gpu : gpus) {
    if (gpu.obstacle.empty() && gpu.ordinal == ordinal.value_or(gpu.ordinal)) usable.push_back(&gpu);
  }
  if (!usable.empty()) return *usable[local_rank % usable.size()];

  const auto wanted = static_cast<std::size_t>(ordinal.value_or(0));
  if (wanted >= gpus.size()) {
    throw DeviceError("there is no GPU " + std::to_string(*ordinal) + "; `cavistat devices` lists the GPUs");
  }
  throw DeviceError("cannot use GPU " + std::to_string(wanted) + " (" + gpus[wanted].name +
                    "): " + gpus[wanted].obstacle);
}

}  // namespace cavistat::kernels
