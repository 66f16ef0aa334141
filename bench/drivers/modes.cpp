// Modal fits from given starts, and the whole search from none.
//
// $JOB names a folder that bench/cases/modes.py fills. The poles found are written there.
#include "cavistat/analysis/modes.hpp"

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/jobs/modal_fit.hpp"

namespace {

using namespace cavistat;
using Complex = std::complex<double>;

std::filesystem::path job_file(const char* name) {
  const char* folder = std::getenv("JOB");
  return std::filesystem::path(folder != nullptr ? folder : "") / name;
}

template <class Value>
std::vector<Value> load(const char* name) {
  std::vector<Value> values(std::filesystem::file_size(job_file(name)) / sizeof(Value));
  std::ifstream(job_file(name), std::ios::binary)
      .read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(Value));
  return values;
}

void store(const char* name, const std::vector<Complex>& poles) {
  std::ofstream(job_file(name), std::ios::binary)
      .write(reinterpret_cast<const char*>(poles.data()), poles.size() * sizeof(Complex));
}

void fits(benchmark::State& state) {
  std::vector<double> real;
  std::vector<double> imaginary;
  for (const auto sample : load<std::complex<float>>("sweep.bin")) {
    real.push_back(sample.real());
    imaginary.push_back(sample.imag());
  }
  std::vector<kernels::ModalWindow> windows;
  int first_pole = 0;
  for (const auto& [first, samples, poles] : load<std::array<std::int32_t, 3>>("windows.bin")) {
    windows.push_back({0, first, samples, first_pole, poles});
    first_pole += poles;
  }
  std::vector<kernels::Pole> starts;
  for (const Complex pole : load<Complex>("starts.bin")) starts.push_back({pole.real(), pole.imag()});
  const std::vector<double> axis = load<double>("axis.bin");
  kernels::cpu::CpuBackend backend(1);
  kernels::ModalFitResult result;
  for ([[maybe_unused]] auto pass : state)
    result = backend.fit_modes({axis, real, imaginary, windows, starts, {.chi_squared_step = 0.01}});
  std::vector<Complex> poles;
  poles.reserve(result.poles.size());
  for (const kernels::PoleFit& fit : result.poles) poles.emplace_back(fit.pole.centre, fit.pole.half_width);
  store("fitted.bin", poles);
}

void fits_avx2(benchmark::State& state) {
  hwy::DisableTargets(HWY_AVX3);
  fits(state);
  hwy::DisableTargets(0);
}

void search(benchmark::State& state) {
  const std::vector<std::vector<std::complex<float>>> samples{load<std::complex<float>>("sweep.bin")};
  RunHeader header;
  header.positions.resize(1);
  header.parameters = {s11};
  header.axis = load<double>("axis.bin");
  const Run run(header, samples);
  EngineOptions options;
  options.backend = BackendChoice::cpu;
  options.threads = 1;
  Engine engine(options);
  Table table;
  for ([[maybe_unused]] auto pass : state) table = modes(run, {}, engine);
  std::vector<Complex> poles(table.rows());
  for (std::size_t i = 0; i < poles.size(); ++i)
    poles[i] = table.numbers("frequency_hz")[i] * Complex(1, 0.5 / table.numbers("q_loaded")[i]);
  store("searched.bin", poles);
}

BENCHMARK(fits);
BENCHMARK(fits_avx2);
BENCHMARK(search);

}  // namespace

BENCHMARK_MAIN();
