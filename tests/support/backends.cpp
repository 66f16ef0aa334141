#include "tests/support/backends.hpp"

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/select/cuda_module.hpp"
#include "cavistat/kernels/select/gpu_survey.hpp"
#include "tests/emulation/emulation.hpp"

namespace cavistat::test {

std::vector<std::string> backends_for(std::string_view test_file) {
  if (test_file.find("tests/kernels/") == std::string_view::npos) return {"cpu", "emulated", "cuda"};
  return {"cpu", "emulated", "ptx", "cuda"};
}

void BackendTest::SetUp() {
  if (GetParam() == "cpu") {
    backend_ = std::make_shared<kernels::cpu::CpuBackend>();
  } else if (emulated()) {
    emulation::reset();
    backend_ = emulation::make_backend();
    if (!backend_) GTEST_SKIP() << "the emulation needs the CUDA Toolkit's headers";
    if (interpreted() && !emulation::ptx_obstacle().empty()) GTEST_SKIP() << emulation::ptx_obstacle();
    emulation::use_ptx(interpreted());
  } else {
    int ordinal = 0;
    try {
      ordinal = kernels::survey_gpus().pick(std::nullopt, 0).ordinal;
    } catch (const kernels::DeviceError& error) {
      GTEST_SKIP() << error.what();
    }
    backend_ = kernels::open_device(ordinal);
  }
  engine_ = std::make_unique<Engine>(backend_);
}

void BackendTest::TearDown() {
  engine_.reset();
  backend_.reset();
  emulation::use_ptx(false);
  EXPECT_EQ(emulation::live_resources(), 0U);
}

void BackendTest::limit_device_memory(std::size_t bytes) {
  if (emulated()) {
    emulation::reset({.memory_bytes = bytes});
  } else if (auto* gpu = dynamic_cast<kernels::DeviceBackend*>(backend_.get())) {
    gpu->set_memory_share(static_cast<double>(bytes) / static_cast<double>(kernels::max_chunk_bytes));
  }
}

}  // namespace cavistat::test
