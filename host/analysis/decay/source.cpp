#include "cavistat/analysis/decay/source.hpp"

#include <algorithm>
#include <array>

#include "cavistat/core/error.hpp"
#include "cavistat/core/order.hpp"

namespace cavistat::decay_analysis {
namespace {

class ConjugatedSource : public RunSource {
 public:
  explicit ConjugatedSource(Run run) : run_(std::move(run)) {}

  [[nodiscard]] Band band(Parameter parameter, std::size_t first, std::size_t count) const override {
    const Band original = run_.band(parameter, first, count);
    const auto samples = std::make_shared<std::vector<std::complex<float>>>();
    samples->reserve(original.positions * count);
    for (std::size_t position = 0; position < original.positions; ++position) {
      for (const std::complex<float> sample : original.sweep(position)) samples->push_back(std::conj(sample));
    }
    return {samples->data(), original.positions, count, count, samples};
  }

 private:
  Run run_;
};

}  // namespace

std::vector<Parameter> candidate_parameters(const Run& run, const DecaySettings& settings) {
  if (settings.parameter) {
    run.require(*settings.parameter);
    return {*settings.parameter};
  }
  std::vector<Parameter> held = run.header().parameters;
  if (held.empty()) throw InputError(run.header().name, "every parameter is zero throughout");
  constexpr std::array preferred{s21, s12, s11, s22};
  sort_by(held, [&](Parameter each) { return std::ranges::find(preferred, each) - preferred.begin(); });
  return held;
}

bool is_filler(const Run& run, Parameter parameter) {
  const Band band = run.band(parameter, 0, std::min({run.points(), run.points_per_band(), std::size_t{256}}));
  for (std::size_t position = 0; position < band.positions; ++position) {
    if (std::ranges::count(band.sweep(position), band.samples[0]) < std::ssize(band.sweep(position))) return false;
  }
  return true;
}

Run with_reversed_phase(const Run& run) { return {run.header(), std::make_shared<ConjugatedSource>(run)}; }

}  // namespace cavistat::decay_analysis
