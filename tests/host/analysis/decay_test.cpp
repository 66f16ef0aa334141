#include "cavistat/analysis/decay.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cavistat/analysis/simulate.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/kernels/cpu/cpu_backend.hpp"
#include "cavistat/report/text_formats.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/echo_runs.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::decay_test {
namespace {

using test::message_of;
using testing::AllOf;
using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr double decay_time_s = 1.5e-6;

oracle::Echoes chamber(std::size_t positions, std::size_t points) {
  oracle::Echoes echoes = oracle::exponential_echoes(decay_time_s / test::echo_period_s);
  echoes.floor = 1e-4;
  echoes.positions = positions;
  echoes.points = points;
  return echoes;
}

/// The echoes' samples on another axis, as if read from a file with one line before its rows.
Run on_axis(const std::vector<double>& axis, std::size_t positions = 2) {
  const std::vector<std::complex<float>> all = oracle::sweeps(chamber(positions, 8192));
  std::vector<std::complex<float>> samples;
  for (std::size_t position = 0; position < positions; ++position) {
    samples.insert(samples.end(), &all[position * 8192], &all[position * 8192] + axis.size());
  }
  RunHeader header = test::sweep_header(positions, 0);
  header.axis = axis;
  header.axis_file = "first.s2p";
  for (std::size_t i = 0; i < axis.size(); ++i) header.axis_lines.push_back(i + 2);
  return {header, {samples}};
}

std::vector<double> axis_of(std::initializer_list<FrequencySweep> segments) {
  std::vector<double> axis;
  for (const FrequencySweep& segment : segments) {
    for (std::size_t i = 0; i < segment.points; ++i)
      axis.push_back(segment.start_hz + segment.step_hz * static_cast<double>(i));
  }
  return axis;
}

Table on_cpu(const Run& run, const DecaySettings& settings = {}, int threads = 1) {
  Engine engine(std::make_shared<kernels::cpu::CpuBackend>(threads));
  return decay(run, settings, engine);
}

std::string refusal(const Run& run, const DecaySettings& settings = {}) {
  return message_of<InputError>([&] { on_cpu(run, settings); });
}

DecaySettings band(double center_hz, const char* bandwidth) {
  DecaySettings settings;
  settings.centers_hz = {center_hz};
  settings.bandwidth = Bandwidth::parse(bandwidth);
  return settings;
}

TEST(DecayBands, AreTenPercentBelowOneGigahertzAnd200MegahertzAbove) {
  const Table table = on_cpu(on_axis(axis_of({{700e6, 100e3, 7001}})));
  EXPECT_THAT(table.numbers("frequency_hz"), testing::IsSupersetOf({740e6, 900e6, 1000e6, 1300e6}));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double center_hz = table.numbers("frequency_hz")[row];
    EXPECT_NEAR(table.numbers("bandwidth_hz")[row], center_hz < 1e9 ? center_hz / 10 : 200e6, 50e3);
  }
  EXPECT_THAT(table.notes, AllOf(Contains("picked S21"), Contains(HasSubstr("centres from 740 MHz to 1.3 GHz")),
                                 Contains(HasSubstr("bandwidths from 74 MHz to 200 MHz"))));
}

TEST(DecayBands, ASweepNarrowerThanTheUsualBandIsOneBand) {
  const Table table = on_cpu(on_axis(axis_of({{3e9, 50e3, 2001}})));
  EXPECT_THAT(table.numbers("frequency_hz"), ElementsAre(3.05e9));
  EXPECT_THAT(table.numbers("bandwidth_hz"), ElementsAre(100e6));
}

TEST(DecayBands, RowsFollowTheOrderOfTheCentres) {
  const auto run = test::echo_run(chamber(4, 4096));
  DecaySettings settings = band(1.15e9, "2%");
  const double alone_s = on_cpu(run, settings).numbers("tau_s")[0];
  settings.centers_hz = {1.15e9, 1.05e9};
  const Table table = on_cpu(run, settings);
  EXPECT_THAT(table.numbers("bandwidth_hz"), ElementsAre(23e6, 21e6));
  EXPECT_EQ(table.numbers("tau_s")[0], alone_s);
}

TEST(DecayBands, ASegmentedSweepIsAnalysedSegmentBySegment) {
  // The second segment has twice the step over the same echoes, so its delays are half as long.
  const Table table = on_cpu(on_axis(axis_of({{2e9, 50e3, 2001}, {2.1e9, 100e3, 1501}}), 12));
  EXPECT_THAT(table.numbers("tau_s"), ElementsAre(DoubleNear(1.5e-6, 3e-8), DoubleNear(0.75e-6, 2e-8)));
}

TEST(DecayBands, TwoRunsGetTheCentresThatBothHold) {
  const auto first = on_axis(axis_of({{1e9, 100e3, 6001}}));
  const auto second = on_axis(axis_of({{1.15e9, 250e3, 4001}}));
  EXPECT_THAT(with_common_centers(first, second, {}).centers_hz, ElementsAre(1.3e9, 1.4e9, 1.5e9));
  EXPECT_THROW(with_common_centers(first, on_axis(axis_of({{3e9, 100e3, 100}})), {}), Error);
}

TEST(DecayRefuses, AnUnevenSweepAtItsLine) {
  std::vector<double> missing = axis_of({{1e9, 100e3, 1001}});
  missing.erase(missing.begin() + 400);
  EXPECT_THAT(refusal(on_axis(missing)), AllOf(HasSubstr("first.s2p:402: the sweep is uneven"), HasSubstr("200 kHz")));
  for (const double ratio : {1.003, 1.00002}) {
    std::vector<double> logarithmic{1e9};
    while (logarithmic.size() < 1001) logarithmic.push_back(logarithmic.back() * ratio);
    EXPECT_THAT(refusal(on_axis(logarithmic)), HasSubstr("the sweep is uneven"));
  }
}

TEST(DecayRefuses, BandsAndRangesThatTheSweepCannotGive) {
  const auto run = on_axis(axis_of({{1e9, 100e3, 1001}, {1.1002e9, 200e3, 1000}}));
  EXPECT_THAT(refusal(run, band(1.02e9, "60MHz")), HasSubstr("outside the sweep, which runs from 1 GHz to 1.3 GHz"));
  EXPECT_THAT(refusal(run, band(1.1e9, "60MHz")), AllOf(HasSubstr("first.s2p:1003"), HasSubstr("crosses")));
  EXPECT_THAT(refusal(run, band(1.05e9, "1MHz")), HasSubstr("holds 11 points"));
  DecaySettings settings = band(1.05e9, "60MHz");
  settings.fit_range = TimeRange{1e-6, 20e-6};
  EXPECT_THAT(refusal(run, settings), HasSubstr("the longest delay that the sweep resolves, 10 us"));
  settings.parameter = s11;
  EXPECT_THAT(refusal(run, settings), HasSubstr("has no S11; it holds S21"));
}

TEST(DecayRefuses, SamplesThatAreNotNumbers) {
  std::vector<std::complex<float>> samples = oracle::sweeps(chamber(2, 256));
  samples[300] = NAN;
  EXPECT_THAT(refusal({test::sweep_header(2, 256), {samples}}), HasSubstr("NaN"));
}

TEST(Decay, GivesTheSameBytesOnAnyNumberOfThreads) {
  const auto run = test::echo_run(chamber(20, 1 << 16));
  DecaySettings settings = band(1.1e9, "1%");
  for (int i = 0; i < 300; ++i) settings.centers_hz.push_back(1.1e9 + 1e7 * i);
  EXPECT_EQ(to_csv(on_cpu(run, settings, 1)), to_csv(on_cpu(run, settings, 3)));
}

TEST(Decay, ProfilesForPlotsKeepTheirPeaksAndTheDoubtfulCentres) {
  oracle::Echoes echoes = chamber(4, 1 << 17);
  std::vector<std::complex<float>> samples = oracle::sweeps(echoes);
  constexpr std::size_t silent_band = 41;  // one that the even spacing passes over
  for (std::size_t position = 0; position < 4; ++position) {
    std::fill_n(&samples[position * echoes.points + silent_band * 2048], 2048, 0);
  }
  const cavistat::Run run(test::sweep_header(4, echoes.points), {samples});
  DecaySettings settings = test::with_adjacent_bands(run, 2048);
  settings.profiles = KeepProfiles::all;
  const Table whole = on_cpu(run, settings);
  settings.profiles = KeepProfiles::for_plots;
  const Table thinned = on_cpu(run, settings);
  EXPECT_EQ(to_csv(thinned), to_csv(whole));
  const Table& profiles = *thinned.find_detail("profiles");
  EXPECT_LE(profiles.rows(), 48 * 1024);
  EXPECT_THAT(profiles.numbers("frequency_hz"), Contains(settings.centers_hz[silent_band]));
  const auto first_peak = [](const Table& table, std::size_t bins) {
    return std::ranges::max(std::span(table.numbers("power")).first(bins));
  };
  EXPECT_EQ(first_peak(profiles, 1024), first_peak(*whole.find_detail("profiles"), 2048));
}

TEST(Decay, TheUncertaintyCoversADecayTimeThatChangesWithPosition) {
  std::vector<std::complex<float>> samples;
  for (unsigned position = 0; position < 16; ++position) {
    oracle::Echoes echoes = oracle::exponential_echoes(position % 2 == 0 ? 0.07 : 0.08);
    echoes.positions = 1;
    echoes.points = 1 << 15;
    echoes.seed = position;
    for (const std::complex<float> sample : oracle::sweeps(echoes)) samples.push_back(sample);
  }
  const cavistat::Run run(test::sweep_header(16, 1 << 15), {samples});
  const Table table = on_cpu(run, test::with_adjacent_bands(run, 1 << 15));
  // Sixteen values, 6.7 % to either side, give a mean that is uncertain by 1.7 %; the bins alone would say 0.07 %.
  EXPECT_NEAR(table.numbers("tau_u_s")[0] / table.numbers("tau_s")[0], 0.017, 0.005);
}

class DecayOnBackend : public test::BackendTest {};

TEST_P(DecayOnBackend, OnePortRunsGiveBremnersTables) {
  const std::vector<std::pair<double, std::vector<double>>> tables{{135.44e-9, {34.07, 35.32, 36.29, 37.08}},
                                                                   {23.32e-9, {26.43, 27.68, 28.65, 29.44}}};
  for (const auto& [tau_s, q_db] : tables) {
    for (std::size_t i = 0; i < q_db.size(); ++i) {
      const double center_hz = 3e9 + 1e9 * static_cast<double>(i);
      SimulateSettings box;
      box.decay_time_s = tau_s;
      box.sweep = FrequencySweep{center_hz - 0.5e9, 625e3, 1601};
      box.positions = 50;
      box.parameters = {s11};
      box.reflection = {0.7, 0};
      box.seed = i + 1;
      DecaySettings settings = band(center_hz, "1GHz");
      settings.window = Window::parse("kaiser:6");
      EXPECT_NEAR(decay(simulate(box, engine()), settings, engine()).numbers("q_db")[0], q_db[i], 0.1);
    }
  }
}

TEST_P(DecayOnBackend, TheProfilesHoldTheFitAndTheUnstirredPathOnlyIfKept) {
  oracle::Echoes echoes = chamber(36, 1024);
  echoes.unstirred_power = 1;
  echoes.unstirred_delay = 0.5;
  const auto run = test::echo_run(echoes);
  DecaySettings settings;
  settings.profiles = KeepProfiles::all;
  const Table table = decay(run, settings, engine());
  const Table& profiles = *table.find_detail("profiles");
  ASSERT_EQ(profiles.rows(), 1024);
  EXPECT_DOUBLE_EQ(profiles.numbers("time_s")[512], test::echo_period_s / 2);
  EXPECT_TRUE(std::isnan(profiles.numbers("fit_db")[0]));
  // Hann's mean square is 3/8, and each of the 1024 bins holds one echo.
  for (const int bin : {100, 400, 900}) {
    const double expected = (std::exp(-bin / 1024.0 / 0.075) + 1e-4) * 0.375 / 1024;
    EXPECT_NEAR(profiles.numbers("fit_db")[bin], 10 * std::log10(expected), 0.2);
  }
  EXPECT_NEAR(table.numbers("dynamic_range_db")[0], 40, 0.3);
  EXPECT_NEAR(table.numbers("q")[0], 2 * std::numbers::pi * 1.025575e9 * table.numbers("tau_s")[0], 1e-6);
  EXPECT_LT(profiles.numbers("power")[512], 1e-5);

  settings.remove_unstirred = false;
  EXPECT_NEAR(decay(run, settings, engine()).find_detail("profiles")->numbers("power")[512], 0.25, 0.005);
}

TEST_P(DecayOnBackend, AGivenRangeIsTheOneFitted) {
  const auto run = test::echo_run(chamber(36, 1024));
  for (const DecayFit fit : {DecayFit::likelihood, DecayFit::line}) {
    DecaySettings settings;
    settings.fit = fit;
    settings.fit_range = TimeRange{1e-6, 5e-6};
    const Table table = decay(run, settings, engine());
    EXPECT_NEAR(table.numbers("fit_start_s")[0], 1.01e-6, 0.01e-6);
    EXPECT_NEAR(table.numbers("fit_stop_s")[0], 4.99e-6, 0.0101e-6);
    EXPECT_NEAR(table.numbers("tau_s")[0], decay_time_s, 3 * table.numbers("tau_u_s")[0]);
    EXPECT_THAT(table.texts("status"), ElementsAre("ok"));
  }
}

/// A response of 2048 samples of 10 ns from -1 us, each the sum of `smoothing` neighbouring echoes.
Run time_response(unsigned seed, int smoothing) {
  oracle::Echoes echoes = oracle::exponential_echoes(decay_time_s / 20.48e-6, 0.06);
  echoes.floor = 1e-4;
  echoes.positions = 1;
  echoes.points = 2048;
  echoes.seed = seed;
  std::vector<std::complex<float>> samples = oracle::amplitudes(echoes);
  RunHeader header = test::sweep_header(1, 0);
  header.domain = Domain::time;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (std::size_t next = i + 1; next < std::min(i + smoothing, samples.size()); ++next) samples[i] += samples[next];
    header.axis.push_back(-1e-6 + 1e-8 * static_cast<double>(i));
  }
  return {header, {samples}};
}

TEST_P(DecayOnBackend, ATimeResponseHasATauAndWithACentreAQ) {
  const Table table = decay(time_response(1, 4), {}, engine());
  EXPECT_NEAR(table.numbers("tau_s")[0], decay_time_s, 3 * table.numbers("tau_u_s")[0]);
  EXPECT_TRUE(std::isnan(table.numbers("q")[0]));
  DecaySettings settings;
  settings.centers_hz = {1e9};
  EXPECT_DOUBLE_EQ(decay(time_response(1, 4), settings, engine()).numbers("q")[0],
                   2e9 * std::numbers::pi * table.numbers("tau_s")[0]);
}

ON_EVERY_BACKEND(DecayOnBackend);

TEST(Decay, TheIntervalsOfAnOversampledTimeResponseHold) {
  for (const int smoothing : {1, 6}) {
    int held = 0;
    for (unsigned seed = 0; seed < 150; ++seed) {
      const Table table = on_cpu(time_response(seed, smoothing));
      held += std::abs(table.numbers("tau_s")[0] - decay_time_s) < 1.96 * table.numbers("tau_u_s")[0] ? 1 : 0;
    }
    EXPECT_THAT(held / 150.0, DoubleNear(0.94, 0.04)) << smoothing;
  }
}

}  // namespace
}  // namespace cavistat::decay_test
