// A fixture that runs a test on each back end: "cpu", "emulated" (the CUDA source, built by g++), "ptx" (nvcc's
// output, interpreted) and "cuda".
#pragma once

#include <gtest/gtest.h>

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/kernels/backend.hpp"

namespace cavistat::test {

class BackendTest : public testing::TestWithParam<std::string> {
 protected:
  /// Skips the test, with the reason, if the back end is not there.
  void SetUp() override;
  /// Fails the test if the emulated device is left with anything that was not released.
  void TearDown() override;

  kernels::Backend& backend() { return *backend_; }
  Engine& engine() { return *engine_; }

  /// Either emulation. They are slow, so a test may give them a smaller case.
  static bool emulated() { return GetParam() == "emulated" || interpreted(); }
  /// The slower of the two.
  static bool interpreted() { return GetParam() == "ptx"; }

  /// Makes later jobs run in chunks that fit this much memory. It does nothing to the CPU back end.
  void limit_device_memory(std::size_t bytes);

 private:
  std::shared_ptr<kernels::Backend> backend_;
  std::unique_ptr<Engine> engine_;
};

/// Only the tests in tests/kernels run from PTX: the analyses' jobs are too large for it.
std::vector<std::string> backends_for(std::string_view test_file);

/// class GoeTest : public BackendTest {}; TEST_P(GoeTest, ...) {...} ON_EVERY_BACKEND(GoeTest);
#define ON_EVERY_BACKEND(fixture)                                                                          \
  INSTANTIATE_TEST_SUITE_P(Backends, fixture, testing::ValuesIn(::cavistat::test::backends_for(__FILE__)), \
                           [](const auto& each) { return each.param; })

}  // namespace cavistat::test
