// Jeong's copper box with its trace, up to 3 GHz, as in bench/cases/shielding.py.
#include "cavistat/analysis/shielding.hpp"

#include <benchmark/benchmark.h>

namespace {

using cavistat::ShieldingMethod;

void jeong(benchmark::State& state, ShieldingMethod method, int frequencies, bool searched = false) {
  cavistat::ShieldingSettings settings{.dimensions_m = {0.3, 0.12, 0.3},
                                       .slot_m = {0.05, 0.005},
                                       .slot_centre_m = {{0.225, 0.06}},
                                       .conductivity_s_m = 5.8e7,
                                       .points_m = {{0.225, 0.06, 0.14}},
                                       .methods = {method},
                                       .trace = {{{0.175, 0.06, 0.14}, {0.275, 0.06, 0.14}, 1e-3, 1.5e-3, 4.7}}};
  for (int i = 1; i <= frequencies; ++i) settings.frequencies_hz.push_back(3e9 * i / frequencies);
  if (!searched) settings.searched_resonances = 0;
  cavistat::EngineOptions options;
  options.threads = 1;
  cavistat::Engine engine(options);
  for ([[maybe_unused]] auto pass : state) benchmark::DoNotOptimize(cavistat::shielding(settings, engine));
}

BENCHMARK_CAPTURE(jeong, modal, ShieldingMethod::modal, 1000)->Name("modal");
BENCHMARK_CAPTURE(jeong, ten_times, ShieldingMethod::modal, 10'000)->Name("ten_times");
BENCHMARK_CAPTURE(jeong, searched, ShieldingMethod::modal, 1000, true)->Name("searched");
BENCHMARK_CAPTURE(jeong, line, ShieldingMethod::line, 1000)->Name("line");
BENCHMARK_CAPTURE(jeong, balance, ShieldingMethod::balance, 1000)->Name("balance");

}  // namespace

BENCHMARK_MAIN();
