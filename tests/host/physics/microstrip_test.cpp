#include "cavistat/physics/microstrip.hpp"

#include <gtest/gtest.h>

#include <random>

#include "cavistat/physics/constants.hpp"
#include "tests/oracles/trace_ladder.hpp"

namespace cavistat::physics::microstrip_test {
namespace {

using Complex = std::complex<double>;

constexpr Trace trace{{0.1, 0.06, 0.1}, {0.16, 0.06, 0.18}, 1e-3, 1.5e-3, 4.7};
constexpr std::array loads_ohm{10.0, 400.0};
constexpr double frequency_hz = 3e9;
constexpr double k = wavenumber_per_m(frequency_hz);

double dot(const Vector3& a, const Vector3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

std::array<Complex, 2> voltages_in(const LoadedTrace& line, const PlaneWave& wave) {
  std::vector<Complex> readings;
  for (const FieldProbe& probe : line.probes()) {
    readings.push_back(Complex(dot(probe.electric, wave.electric()), -k * dot(probe.curl, wave.magnetic())) *
                       std::polar(1.0, -k * dot(wave.direction(), probe.point_m)));
  }
  return line.voltages_v(frequency_hz, readings);
}

TEST(Microstrip, HasThePapersImpedance) { EXPECT_NEAR(trace.impedance_ohm(), 82.75, 0.4); }

TEST(Microstrip, AgreesWithALadderOfLumpedCells) {
  const PlaneWave wave{0.7, 0.4, 0.5};
  const double phase_constant = k * std::sqrt(trace.effective_permittivity());
  const auto phasor = [&](double s) {
    return std::polar(1.0, -k * dot(wave.direction(), {0.1 + 0.6 * s, 0.06075, 0.1 + 0.8 * s}));
  };
  const oracle::DrivenLine ladder{
      0.1,
      trace.impedance_ohm(),
      phase_constant,
      loads_ohm,
      [&](double s) { return Complex(0, k * 1.5e-3) * dot(wave.magnetic(), {-0.8, 0, 0.6}) * phasor(s); },
      [&](double s) {
        return Complex(0, -phase_constant / trace.impedance_ohm() * 1.5e-3 / 4.7) * wave.electric()[1] * phasor(s);
      }};
  const auto expected = ladder.voltages_v();
  const auto found = voltages_in({trace, loads_ohm, frequency_hz, 1}, wave);
  for (std::size_t end = 0; end < 2; ++end) EXPECT_LT(std::abs(found[end] / expected[end] - 1.0), 1e-3);
}

TEST(Microstrip, InAirAWaveAlongItReachesOnlyTheNearEnd) {
  const Trace in_air{{0.1, 0, 0.1}, {0.1, 0, 0.125}, 1e-3, 1e-3, 1};
  const auto [start_v, end_v] =
      voltages_in({in_air, {in_air.impedance_ohm(), in_air.impedance_ohm()}, frequency_hz, 1}, {});
  EXPECT_NEAR(std::abs(start_v), 1e-3 * std::sin(k * 0.025), 1e-8);
  EXPECT_LT(std::abs(end_v), 1e-12);
}

TEST(Microstrip, ADiffuseFieldIsTheMeanOverWavesAndTheirImages) {
  const LoadedTrace line(trace, loads_ohm, frequency_hz, 1);
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> uniform;
  constexpr int waves = 20000;
  std::array<double, 2> squares{};
  for (int i = 0; i < waves; ++i) {
    const auto voltages = voltages_in(
        line, {std::acos(2 * uniform(generator) - 1), 2 * pi * uniform(generator), pi * uniform(generator)});
    // Half of the waves arrive from above the ground, and its reflection doubles their voltage.
    for (std::size_t end = 0; end < 2; ++end) squares[end] += std::norm(2.0 * voltages[end]) / (2 * waves);
  }
  for (std::size_t end = 0; end < 2; ++end)
    EXPECT_NEAR(line.diffuse_voltages_v(frequency_hz)[end] / std::sqrt(squares[end]), 1, 0.02);
}

}  // namespace
}  // namespace cavistat::physics::microstrip_test
