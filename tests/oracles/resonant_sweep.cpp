#include "tests/oracles/resonant_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

namespace cavistat::oracle {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;
constexpr Complex imaginary_unit(0, 1);

/// Modes seen from two ports through their reactance matrix K; S = (1 - K)(1 + K)^-1.
struct Ports {
  std::vector<Complex> levels;  ///< unloaded poles
  std::vector<double> first;
  std::vector<double> second;
  bool transmission = false;

  /// The numerator and the denominator of S11 or S21.
  [[nodiscard]] std::pair<Complex, Complex> fraction(Complex frequency_hz) const {
    Complex k11;
    Complex k21;
    Complex k22;
    for (std::size_t m = 0; m < levels.size(); ++m) {
      const Complex response = -imaginary_unit / (frequency_hz - levels[m]);
      k11 += first[m] * first[m] * response;
      k21 += first[m] * second[m] * response;
      k22 += second[m] * second[m] * response;
    }
    if (!transmission) return {1.0 - k11, 1.0 + k11};
    return {-2.0 * k21, (1.0 + k11) * (1.0 + k22) - k21 * k21};
  }

  /// All zeros of the denominator at once, by the Weierstrass iteration.
  [[nodiscard]] std::vector<Complex> poles() const {
    std::vector<Complex> roots;
    roots.reserve(levels.size());
    for (std::size_t m = 0; m < levels.size(); ++m) {
      roots.push_back(levels[m] + Complex(0.1, 1) * (first[m] * first[m] + second[m] * second[m]));
    }
    for (int sweep = 0; sweep < 40; ++sweep) {
      for (std::size_t m = 0; m < roots.size(); ++m) {
        if (roots[m] == levels[m]) continue;
        roots[m] -= fraction(roots[m]).second / slope(roots, m);
      }
    }
    return roots;
  }

  /// Of the denominator, prod (f - root) / (f - level), at one root.
  [[nodiscard]] Complex slope(const std::vector<Complex>& roots, std::size_t m) const {
    Complex product = 1.0 / (roots[m] - levels[m]);
    for (std::size_t other = 0; other < roots.size(); ++other) {
      if (other != m) product *= (roots[m] - roots[other]) / (roots[m] - levels[other]);
    }
    return product;
  }
};

}  // namespace

void ResonantSweep::measure(double delay_s, double noise_rms, std::uint64_t seed) {
  std::mt19937_64 generator(seed);
  std::normal_distribution<double> normal(0, std::sqrt(0.5));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Complex noise{normal(generator), normal(generator)};
    samples[i] = samples[i] * std::exp(-2 * pi * imaginary_unit * frequencies_hz[i] * delay_s) + noise_rms * noise;
  }
}

std::vector<std::complex<float>> ResonantSweep::as_floats() const { return {samples.begin(), samples.end()}; }

std::vector<double> even_frequencies(double start_hz, double stop_hz, int points) {
  std::vector<double> frequencies_hz(points);
  for (int i = 0; i < points; ++i) frequencies_hz[i] = start_hz + (stop_hz - start_hz) * i / (points - 1);
  return frequencies_hz;
}

ResonantSweep random_cavity(const RandomCavity& cavity) {
  constexpr double start_hz = 2e9;
  constexpr double span_hz = 1e9;
  const double outer_share = cavity.outer_share;
  std::mt19937_64 generator(cavity.seed);
  std::uniform_real_distribution<double> uniform;
  std::normal_distribution<double> normal;
  const double half_width_hz = cavity.modal_overlap * span_hz / cavity.modes / 2;
  const double coupling = std::sqrt(outer_share * half_width_hz / (cavity.transmission ? 2 : 1));

  std::vector<double> places(cavity.modes + 1);
  double sum = 0;
  for (double& place : places) {
    const double exponential = -std::log(1 - uniform(generator));
    place = sum += cavity.poisson ? exponential : std::sqrt(exponential);  // the latter is Wigner's surmise
  }
  Ports ports;
  ports.transmission = cavity.transmission;
  for (int m = 0; m < cavity.modes; ++m) {
    ports.levels.emplace_back(start_hz + span_hz * places[m] / sum, (1 - outer_share) * half_width_hz);
    ports.first.push_back(coupling * normal(generator));
    ports.second.push_back(cavity.transmission ? coupling * normal(generator) : 0);
  }

  ResonantSweep sweep{even_frequencies(start_hz, start_hz + span_hz, cavity.points), {}, {}};
  for (const double frequency_hz : sweep.frequencies_hz) {
    const auto [numerator, denominator] = ports.fraction(frequency_hz);
    sweep.samples.push_back(numerator / denominator);
  }
  const std::vector<Complex> poles = ports.poles();
  for (std::size_t m = 0; m < poles.size(); ++m) {
    const double residue = std::abs(ports.fraction(poles[m]).first / ports.slope(poles, m));
    sweep.resonances.push_back({poles[m].real(), poles[m].real() / (2 * poles[m].imag()), residue / poles[m].imag()});
  }
  std::ranges::sort(sweep.resonances, {}, &TrueResonance::frequency_hz);
  return sweep;
}

}  // namespace cavistat::oracle
