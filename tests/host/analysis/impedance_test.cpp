// The random coupling model on runs of a cavity whose alpha is known, and the voltages that it predicts.
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "cavistat/analysis/measured_impedance.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/io/open_run.hpp"
#include "cavistat/physics/constants.hpp"
#include "tests/oracles/coupled_sweeps.hpp"
#include "tests/support/paths.hpp"

namespace cavistat::impedance_test {
namespace {

using testing::ElementsAre;

/// A cavity of 1 m3 at 10 GHz, with mismatched antennas behind cables.
struct CoupledCavity {
  double alpha = 1;
  int ports = 1;
  double efficiency = 1;
  int positions = 16;
  int points = 1200;
  double gain = 1;

  [[nodiscard]] Run run() const {
    using Complex = std::complex<double>;
    constexpr double center_hz = 1e10;
    const double spacing_hz = std::pow(physics::speed_of_light_m_s, 3) / (8 * physics::pi * center_hz * center_hz);
    const double step = alpha / 2;
    RunHeader header;
    header.name = "cavity";
    header.positions.resize(positions, "position");
    header.parameters = ports == 1 ? std::vector{s11} : std::vector{s11, s21, s22};
    for (int i = 0; i < points; ++i) header.axis.push_back(center_hz + (i - points / 2.0) * step * spacing_hz);

    const Complex first_ohm(20, 35);
    const Complex second_ohm(120, -40);
    const auto antenna = [&](Complex free_ohm, Complex z) {
      return (free_ohm + efficiency * free_ohm.real() * (z - 1.0)) / 50.0 + 1.0;
    };
    std::vector<std::vector<std::complex<float>>> samples(header.parameters.size());
    for (const auto& [z11, z21, z22] : oracle::coupled_sweeps(alpha, step, points, positions, 3)) {
      const Complex cable = std::polar(gain, -2 * physics::pi * header.axis[samples[0].size() % points] * 6e-9);
      const Complex a = antenna(first_ohm, z11);
      const Complex b = ports == 1 ? 0 : efficiency * std::sqrt(first_ohm.real() * second_ohm.real()) * z21 / 50.0;
      const Complex d = antenna(second_ohm, z22);
      const Complex factor = 2.0 / (a * d - b * b);
      samples[0].emplace_back(cable * (1.0 - factor * d));
      if (ports == 1) continue;
      samples[1].emplace_back(cable * factor * b);
      samples[2].emplace_back(cable * (1.0 - factor * a));
    }
    return {header, samples};
  }
};

Engine coupling_engine() {
  return Engine({.backend = BackendChoice::cpu, .threads = 1, .device = {}, .progress = {}, .ranks = {}});
}

MeasuredImpedanceSettings in_one_cubic_metre() {
  MeasuredImpedanceSettings settings;
  settings.volume_m3 = 1;
  settings.samples = 20000;
  return settings;
}

Table fitted_run(const Run& run, const MeasuredImpedanceSettings& settings = in_one_cubic_metre()) {
  Engine engine = coupling_engine();
  return measured_impedance(run, settings, engine);
}

double top_of(const Table& table, const char* column) { return table.numbers(column).front(); }

TEST(MeasuredImpedance, AMismatchedAntennaGivesBackAlpha) {
  for (const auto& [alpha, ports] : {std::pair{0.3, 1}, {0.3, 2}, {1.0, 1}, {3.0, 2}, {10.0, 1}}) {
    const cavistat::Run run = CoupledCavity{.alpha = alpha, .ports = ports}.run();
    for (const bool gate : {false, true}) {
      SCOPED_TRACE(testing::Message() << "alpha " << alpha << ", " << ports << " ports, gate " << gate);
      MeasuredImpedanceSettings settings = in_one_cubic_metre();
      if (gate) settings.gate_s = 10e-9;
      const Table table = fitted_run(run, settings);
      std::printf("alpha %g, %d ports, %s: %.3f +- %.3f, from the decay %.3f\n", alpha, ports, gate ? "gate" : "mean",
                  top_of(table, "alpha"), top_of(table, "alpha_u"), top_of(table, "alpha_decay"));
      EXPECT_NEAR(top_of(table, "alpha"), alpha, std::min(0.1 * alpha, 3 * top_of(table, "alpha_u")));
      EXPECT_LT(top_of(table, "alpha_u"), 0.06 * alpha);
      EXPECT_NEAR(top_of(table, "alpha_decay"), alpha, std::max(0.1 * alpha, 0.045));
      EXPECT_THAT(table.texts("status"), ElementsAre("ok"));
    }
  }
}

TEST(MeasuredImpedance, TheGateGivesTheAntennasOwnReflection) {
  MeasuredImpedanceSettings settings = in_one_cubic_metre();
  settings.gate_s = 10e-9;
  const Table table = fitted_run(CoupledCavity{.alpha = 3}.run(), settings);
  const Table& radiation = *table.find_detail("radiation");
  for (const std::size_t point : {0, 600, 1199}) {
    const std::complex<double> ohm(radiation.numbers("resistance1_ohm")[point],
                                   radiation.numbers("reactance1_ohm")[point]);
    const std::complex<double> cable =
        std::polar(1.0, -2 * physics::pi * radiation.numbers("frequency_hz")[point] * 6e-9);
    EXPECT_LT(std::abs((ohm - 50.0) / (ohm + 50.0) - cable * std::complex(-30.0, 35.0) / std::complex(70.0, 35.0)),
              0.03)
        << point;
  }
}

TEST(MeasuredImpedance, ALossyAntennaShowsAndIsAllowedFor) {
  const cavistat::Run run = CoupledCavity{.alpha = 2, .efficiency = 0.6}.run();
  const Table unaware = fitted_run(run);
  EXPECT_THAT(unaware.texts("status"), ElementsAre("alphas_differ"));
  EXPECT_NEAR(top_of(unaware, "efficiency_implied"), 0.6, 0.05);
  MeasuredImpedanceSettings settings = in_one_cubic_metre();
  settings.efficiency = {0.6, 0.6};
  const Table aware = fitted_run(run, settings);
  EXPECT_NEAR(top_of(aware, "alpha"), 2, 0.2);
  EXPECT_THAT(aware.texts("status"), ElementsAre("ok"));
}

TEST(MeasuredImpedance, FewPositionsLeaveNoBias) {
  EXPECT_NEAR(top_of(fitted_run(CoupledCavity{.alpha = 2, .positions = 3, .points = 9000}.run()), "alpha"), 2, 0.2);
}

TEST(MeasuredImpedance, SaysWhenItsAlphaCannotBeUsed) {
  const auto status = [](const cavistat::Run& run, const MeasuredImpedanceSettings& settings = in_one_cubic_metre()) {
    return fitted_run(run, settings).texts("status").front();
  };
  EXPECT_EQ(status(CoupledCavity{.points = 300, .gain = 1.2}.run()), "not_passive");
  EXPECT_EQ(status(CoupledCavity{.positions = 3, .points = 12}.run()), "few_samples");
  MeasuredImpedanceSettings settings = in_one_cubic_metre();
  settings.alpha = 3;
  EXPECT_EQ(status(CoupledCavity{}.run(), settings), "poor_fit");
  settings = in_one_cubic_metre();
  settings.volume_m3 = 1e-4;
  EXPECT_EQ(status(CoupledCavity{.points = 300}.run(), settings), "small_cavity");
  settings = in_one_cubic_metre();
  settings.gate_s = 2e-6;
  EXPECT_EQ(status(CoupledCavity{.positions = 2}.run(), settings), "long_gate");

  // A stirrer that turns in small steps; noise alone; and no stirring at all.
  const auto wandering = [](double size, double memory) {
    RunHeader header;
    header.positions.resize(10, "position");
    header.parameters = {s11};
    for (int i = 0; i < 400; ++i) header.axis.push_back(1e10 + 1e5 * i);
    std::mt19937 generator(1);
    std::normal_distribution<double> normal;
    std::vector<std::complex<float>> samples;
    for (std::size_t i = 0; i < 4000; ++i) {
      const std::complex<double> fresh = size * std::complex{normal(generator), normal(generator)};
      samples.emplace_back(
          i < 400 ? fresh : memory * std::complex<double>(samples[i - 400]) + std::sqrt(1 - memory * memory) * fresh);
    }
    return cavistat::Run(header, {samples});
  };
  EXPECT_EQ(status(wandering(0.1, 0.8)), "correlated_positions");
  EXPECT_EQ(status(wandering(0.003, 0)), "noise");
  EXPECT_EQ(status(wandering(0.1, 1)), "no_alpha");
  EXPECT_THROW(fitted_run(CoupledCavity{.positions = 2, .points = 20}.run()), InputError);
}

/// An independent NumPy normalisation of this run, fitted by a mode sum, gives 0.95 for this band.
TEST(MeasuredImpedance, FitsAMeasuredRoom) {
  SKIP_WITHOUT_MEASURED_DATA();
  MeasuredImpedanceSettings settings = in_one_cubic_metre();
  settings.volume_m3.reset();
  settings.centers_hz = {330e6};
  settings.bandwidth = Bandwidth{40e6};
  const Table table = fitted_run(open_run({test::measured_data() / "room/bicone-30.npz"}), settings);
  EXPECT_NEAR(top_of(table, "alpha"), 0.95, 0.05);
}

Table voltages_of(double alpha, const VoltageCircuit& circuit, std::uint64_t samples) {
  ImpedanceSettings settings;
  settings.ensemble.samples = samples;
  settings.alpha = alpha;
  settings.ports = 2;
  settings.modes = 256;
  settings.circuit = circuit;
  Engine engine = coupling_engine();
  return impedance(settings, engine);
}

/// In a very lossy cavity the antennas keep their free-space impedance, and their coupling is a complex Gaussian.
TEST(InducedVoltage, IsRayleighInALossyCavity) {
  constexpr double alpha = 3000;
  const VoltageCircuit circuit{10, {40, 5}, {300, -100}, {{{20, 35}, {120, -40}}}, {0.9, 0.5}};
  const Table table = voltages_of(alpha, circuit, 100000);
  const double current_a = std::sqrt(4 * 40 * 10) / std::abs(std::complex(60.0, 40.0));
  const double open_v = current_a * std::sqrt(0.9 * 20 * 0.5 * 120 / (physics::pi * alpha));
  const double rms_v = open_v * std::abs(std::complex(300.0, -100.0) / std::complex(420.0, -140.0));
  EXPECT_THAT(table.texts("status"),
              ElementsAre("ok", "ok", "ok", "ok", "ok", "ok", "ok", "few_samples", "few_samples"));
  for (std::size_t row = 0; row < 7; ++row) {
    const double expected_v = rms_v * std::sqrt(-std::log(table.numbers("exceedance")[row]));
    EXPECT_NEAR(table.numbers("voltage_v")[row], expected_v, 4 * table.numbers("voltage_u_v")[row]) << row;
  }
  EXPECT_TRUE(std::isnan(table.numbers("voltage_v").back()));
  EXPECT_NEAR(table.find_detail("statistics")->numbers("mean").back() / rms_v, std::sqrt(physics::pi) / 2, 0.005);
}

/// Without loss the transmitted power T of two matched ports has the density 1 / (2 sqrt T).
TEST(InducedVoltage, IsUniformInALosslessCavity) {
  const Table table = voltages_of(1e-6, {.power_w = 2}, 20000);
  for (std::size_t row = 0; row < 5; ++row) {
    EXPECT_NEAR(table.numbers("voltage_v")[row], 10 * (1 - table.numbers("exceedance")[row]),
                4 * table.numbers("voltage_u_v")[row])
        << row;
  }
}

}  // namespace
}  // namespace cavistat::impedance_test
