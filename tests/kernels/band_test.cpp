#include "cavistat/kernels/math/band.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"
#include "tests/oracles/stochastic_green.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/ensembles.hpp"

namespace cavistat::kernels::band_test {
namespace {

using Phasors = std::vector<std::complex<double>>;

class BandTest : public test::BackendTest {};

/// The band that a realisation draws, as dense matrices.
oracle::MatrixCavity drawn_band(const RandomSource& source, int modes, int ports) {
  oracle::MatrixCavity cavity{Eigen::MatrixXd::Zero(modes, modes), Eigen::MatrixXd::Zero(modes, ports)};
  const double spacing = std::numbers::pi / std::sqrt(modes - 0.5);
  for (int step = 0; step < modes; ++step) {
    const int column = modes - 1 - step;
    for (int distance = 0; distance <= ports; ++distance) {
      const double entry = band_entries(source, ports, distance, step / 4).values[step % 4];
      const int row = column - distance;
      if (row < 0) {
        cavity.couplings(column, -1 - row) = entry;
      } else {
        cavity.hamiltonian(row, column) = cavity.hamiltonian(column, row) = entry / spacing;
      }
    }
  }
  return cavity;
}

ModeSum band_without_tail(int modes, double alpha, int ports, bool needs_squares = false) {
  ModeSum sum = band_sum(modes, alpha, ports, needs_squares);
  sum.tail = {};
  return sum;
}

std::complex<double> band_sample(const ImpedanceJob& job, const ImpedanceResult& result, std::size_t r, int real_field,
                                 int row, int column) {
  const float* const sample = &result.samples[r * job.layout().sample_width];
  return {sample[job.record().offset(real_field, row, column)],
          sample[job.record().offset(real_field + 1, row, column)]};
}

/// The port counts take each path: threads, a warp, a block, and a block with its window in global memory.
TEST_P(BandTest, ARealisationIsTheDenseSolveOfItsMatrix) {
  for (const auto& [ports, alpha] : {std::pair{1, 1e-6},
                                     {1, 3.0},
                                     {2, 1e-6},
                                     {2, 0.7},
                                     {3, 0.7},
                                     {4, 0.01},
                                     {4, 100.0},
                                     {5, 0.7},
                                     {23, 0.01},
                                     {31, 2.0},
                                     {33, 2.0},
                                     {70, 0.01}}) {
    SCOPED_TRACE(testing::Message() << ports << " ports, alpha " << alpha);
    if (interpreted() && ports > 33) continue;
    const int modes = (interpreted() ? 5 : 37) + 2 * ports;
    const std::size_t count = ports < 5 ? 19 : 2;
    const ImpedanceJob job{{4, 64, count, true}, band_without_tail(modes, alpha, ports), ports};
    const ImpedanceResult result = backend().impedance(job);
    for (const std::size_t r : {std::size_t{0}, count - 1}) {
      const oracle::ComplexMatrix z = drawn_band({4, 64 + r}, modes, ports).impedance(job.sum.alpha);
      const oracle::ComplexMatrix s = oracle::scattering_matrix(z);
      double worst = 0;
      for (int i = 0; i < ports; ++i) {
        for (int j = 0; j <= i; ++j) {
          worst = std::max(
              {worst,
               std::abs(band_sample(job, result, r, ImpedanceRecord::z_real, i, j) - z[i][j]) / (1 + std::abs(z[i][j])),
               std::abs(band_sample(job, result, r, ImpedanceRecord::s_real, i, j) - s[i][j])});
        }
        EXPECT_NEAR(band_sample(job, result, r, ImpedanceRecord::z_real, i, i).real() / z[i][i].real(), 1, 1e-4);
      }
      EXPECT_LT(worst, 1e-4);
    }
  }
}

TEST_P(BandTest, QIsThatOfTheModesOfItsMatrix) {
  for (const auto& [channels, alpha] : {std::pair{1, 1e-4}, {3, 1.0}, {4, 1.0}, {22, 1.0}, {22, 0.01}, {35, 5.0}}) {
    for (const int probes : {0, 2}) {
      SCOPED_TRACE(testing::Message() << channels << " channels, alpha " << alpha << ", " << probes << " probes");
      if (interpreted() && channels > 4) continue;
      const int modes = 30 + 2 * channels;
      LeakageJob job{{7, 0, 2, true},
                     band_without_tail(modes, alpha, channels + 1, probes > 0),
                     {},
                     {10, (channels + 1) / 2, probes}};
      Phasors loads;
      for (int n = 0; n < channels; ++n) {
        job.reactances.push_back(std::sin(3.0F * static_cast<float>(n)));
        loads.emplace_back(1, 2 * job.reactances.back());
      }
      const oracle::MatrixCavity cavity = drawn_band({7, 1}, modes, channels + 1);
      const oracle::ComplexMatrix z = cavity.impedance(job.sum.alpha);
      Phasors currents = oracle::port_currents(z, loads, z.back());
      double lost_power = 0;
      for (int n = 0; n < job.meter.counted_channels; ++n) lost_power += std::norm(currents[n]);
      currents.emplace_back(-1);
      double energy = 0;
      std::complex<double> square;
      for (const std::complex<double> amplitude : cavity.amplitudes(job.sum.alpha, currents)) {
        energy += std::norm(amplitude);
        square += amplitude * amplitude;
      }
      if (probes > 0) {
        energy = ((energy + std::abs(square)) * chi_squared(6, {7, 1}, Draw::probe, 0) +
                  (energy - std::abs(square)) * chi_squared(6, {7, 1}, Draw::probe, 1)) /
                 12;
      }
      EXPECT_NEAR(backend().leakage(job).samples[1] / (10 * energy / lost_power), 1, 1e-4);
    }
  }
}

TEST_P(BandTest, TheTransferIsThatOfTheTerminatedNetwork) {
  const std::complex<double> source(0.3, -0.5);
  const std::complex<double> load(-0.9, 0.2);
  const auto impedance_of = [](std::complex<double> reflection) { return (1.0 + reflection) / (1.0 - reflection); };
  for (const auto& [ports, sum] :
       {std::pair{2, band_sum(32, 0.5, 2)}, {6, band_sum(32, 0.5, 6)}, {3, ModeSum::of(32, 0.5)}}) {
    const ImpedanceJob job{{1, 0, 20, true}, sum, ports, Terminations{{0.3F, -0.5F}, {-0.9F, 0.2F}}};
    const ImpedanceResult result = backend().impedance(job);
    Phasors loads(ports, 1);
    loads[0] = impedance_of(source);
    loads[1] = impedance_of(load);
    Phasors voltages(ports);
    voltages[0] = 2.0 / (1.0 - source);
    double expected = 0;
    for (std::size_t r = 0; r < 20; ++r) {
      oracle::ComplexMatrix z(ports, Phasors(ports));
      for (int i = 0; i < ports; ++i) {
        for (int j = 0; j <= i; ++j) z[i][j] = z[j][i] = band_sample(job, result, r, ImpedanceRecord::z_real, i, j);
      }
      expected += std::abs(oracle::port_currents(z, loads, voltages)[1] / (1.0 - load));
    }
    EXPECT_NEAR(test::total_sums(result, result.histograms.size() - 1).sum[0] / expected, 1, 1e-5) << ports;
  }
}

/// The band has under a half of the mean at alpha = 30, and next to none at 1e4.
TEST_P(BandTest, TheTailGivesTheMeanAndVariancesOfTheEndlessSum) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  const std::size_t count = emulated() ? 3000 : 60000;
  for (const double alpha : {2.0, 30.0, 1e4}) {
    const ImpedanceResult result = backend().impedance({{8, 0, count}, band_sum(48, alpha, 2), 2});
    for (const int quantity : {0, 1, 5, 6}) {
      const PowerSums sums = test::total_sums(result, quantity);
      const double variance = (quantity < 2 ? 1 : 0.5) / (std::numbers::pi * alpha);
      const double levels_share = quantity < 2 ? 1 / (2 * std::numbers::pi * alpha) : 0;
      EXPECT_NEAR(sums.sum[0] / count, 0, 4 * std::sqrt(variance / count)) << alpha << ", quantity " << quantity;
      EXPECT_NEAR(sums.sum[1] / count / variance, 1, 4 * std::sqrt(3.0 / count) + levels_share)
          << alpha << ", quantity " << quantity;
    }
  }
}

TEST_P(BandTest, TheTailLeavesTheCavityPassive) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  for (const double alpha : {1e-6, 0.01, 1.0}) {
    const ImpedanceJob job{{3, 0, 2000, true}, band_sum(16, alpha, 2), 2};
    const ImpedanceResult result = backend().impedance(job);
    int active = 0;
    for (std::size_t r = 0; r < 2000; ++r) {
      const auto resistance = [&](int i, int j) {
        return band_sample(job, result, r, ImpedanceRecord::z_real, i, j).real();
      };
      const bool passive =
          resistance(0, 0) > 0 && 1.00001 * resistance(0, 0) * resistance(1, 1) > std::pow(resistance(1, 0), 2);
      active += passive ? 0 : 1;
    }
    EXPECT_EQ(active, 0) << alpha;
  }
}

TEST_P(BandTest, ARealisationIsTheSameInAnyCallOrChunkAndThatOfTheCpu) {
  if (interpreted()) GTEST_SKIP() << "too many realisations to interpret";
  for (const int channels : {2, 5}) {
    LeakageJob job{
        {1, 0, 200, true}, band_sum(30, 1, channels + 1), std::vector<float>(channels, 0.5F), {1, channels, 0}};
    const std::vector<float> whole = backend().leakage(job).samples;
    const std::vector<float> expected = cpu::CpuBackend(2).leakage(job).samples;
    for (std::size_t r = 0; r < whole.size(); ++r) EXPECT_NEAR(whole[r] / expected[r], 1, 2e-4);
    limit_device_memory(200'000);
    job.realisations = {1, 64, 136, true};
    EXPECT_EQ(backend().leakage(job).samples, std::vector(whole.begin() + 64, whole.end()));
  }
}

TEST_P(BandTest, SumsAndHistogramsAreThoseOfTheSamples) {
  const ImpedanceJob job{{6, 0, 203, true}, band_sum(16, 0.3, 3), 3};
  const ImpedanceResult result = backend().impedance(job);
  const RecordLayout layout = job.layout();
  for (const std::size_t q : {0, 1, 2, 5, 8}) {
    PowerSums expected;
    Histogram histogram;
    for (std::size_t r = 0; r < 203; ++r) {
      const float* const sample = &result.samples[r * layout.sample_width];
      expected += PowerSums::of(sample, layout.quantities[q]);
      for (int i = 0; i < 3; ++i) histogram.add(bin_of(sample[layout.quantities[q].offset + i]));
    }
    const PowerSums sums = test::total_sums(result, q);
    EXPECT_EQ(sums.realisations, 203);
    for (int p = 0; p < PowerSums::powers; ++p) EXPECT_NEAR(sums.sum[p] / expected.sum[p], 1, 1e-10);
    for (int p = 0; p < PowerSums::pairs; ++p) EXPECT_NEAR(sums.product[p] / expected.product[p], 1, 1e-10);
    EXPECT_EQ(result.histograms[q], histogram);
  }
}

TEST_P(BandTest, DiffuseLossesHaveTheGammaDistribution) {
  const LeakageJob job{{1, 0, 4000, true}, {}, {}, {3, 0, 0}, DiffuseLoss{80, 120}};
  std::mt19937 generator(1);
  std::vector<double> expected(20000);
  for (double& q : expected) q = 3 * 4 / (80 * std::gamma_distribution<double>(120, 1.0 / 120)(generator));
  EXPECT_LT(oracle::two_sample_statistic(test::samples_of(backend().leakage(job)), expected), oracle::two_sample_limit);
}

ON_EVERY_BACKEND(BandTest);

/// bench/studies/band_agreement.py does this with a million samples, and against an error of 2 %.
TEST(BandLawTest, IsThatOfTheSpectrumAndTellsAnotherAlphaFromIt) {
  constexpr std::size_t count = 20000;
  cpu::CpuBackend backend(2);
  const auto resistances = [&](const ModeSum& sum) {
    const ImpedanceJob job{{9, 0, count, true}, sum, 2};
    const ImpedanceResult result = backend.impedance(job);
    std::vector<double> values(count);
    for (std::size_t r = 0; r < count; ++r) values[r] = result.samples[r * job.layout().sample_width];
    return values;
  };
  const std::vector<double> expected = resistances(ModeSum::of(48, 0.05));
  EXPECT_LT(oracle::two_sample_statistic(resistances(band_sum(48, 0.05, 2)), expected), oracle::two_sample_limit);
  EXPECT_GT(oracle::two_sample_statistic(resistances(band_sum(48, 0.06, 2)), expected), oracle::two_sample_limit);

  const auto q = [&](const ModeSum& sum) {
    return test::samples_of(backend.leakage({{9, 0, count, true}, sum, {0, 1, -2}, {1, 3, 0}}));
  };
  EXPECT_LT(oracle::two_sample_statistic(q(band_sum(48, 0.3, 4)), q(ModeSum::of(48, 0.3))), oracle::two_sample_limit);
}

/// At the least alpha that single precision serves, the loss is the part that suffers.
TEST(BandLawTest, SinglePrecisionKeepsTheLoss) {
  cpu::CpuBackend backend(2);
  for (const auto& [ports, alpha] : {std::pair{1, 1e-6}, {2, 0.04}, {4, 0.08}, {23, 0.46}}) {
    ImpedanceJob job{{2, 0, ports < 5 ? 2000U : 100U, true}, band_sum(512, alpha, ports), ports};
    ASSERT_EQ(job.sum.method, SumMethod::band);
    const ImpedanceResult single = backend.impedance(job);
    job.sum.method = SumMethod::band_double;
    const ImpedanceResult exact = backend.impedance(job);
    std::vector<double> errors;
    for (std::size_t r = 0; r < job.realisations.count; ++r) {
      const std::size_t place = r * job.layout().sample_width;
      errors.push_back(std::abs(single.samples[place] / exact.samples[place] - 1));
    }
    std::ranges::sort(errors);
    std::printf("%d ports: median error of Re z11 %.1e, worst %.1e\n", ports, errors[errors.size() / 2], errors.back());
    EXPECT_LT(errors[errors.size() / 2], 1e-4);
    EXPECT_LT(errors[errors.size() * 99 / 100], 2e-3);
  }
}

}  // namespace
}  // namespace cavistat::kernels::band_test
