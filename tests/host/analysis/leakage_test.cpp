#include "cavistat/analysis/leakage.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "cavistat/core/error.hpp"
#include "cavistat/physics/constants.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::leakage_test {
namespace {

using physics::Aperture;
using physics::pi;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr double volume_m3 = 0.784 * 1.494;

/// Lin's chamber and aperture, with a quick ensemble.
LeakageSettings lins_chamber(std::uint64_t samples) {
  LeakageSettings settings;
  settings.ensemble.samples = samples;
  settings.dimensions_m = {0.784, 1.494, 1};
  settings.apertures = {Aperture::rectangle(0.3048, 0.3048)};
  settings.frequencies_hz = {1e9};
  settings.modes = 96;
  settings.cells_per_wavelength = 5;
  settings.mesh_only = true;
  return settings;
}

Table on_cpu(const LeakageSettings& settings) {
  Engine engine({.backend = BackendChoice::cpu, .threads = 1, .device = {}, .progress = {}, .ranks = {}});
  return leakage(settings, engine);
}

double first(const Table& table, const char* column) { return table.numbers(column).front(); }

class LeakageAnalysis : public test::BackendTest {};

TEST_P(LeakageAnalysis, GivesTheIndependentTableForLinsChamber) {
  LeakageSettings settings = lins_chamber(emulated() ? 600 : 10000);
  settings.frequencies_hz = {1e9, 1.25e9};
  if (!emulated()) {
    settings.modes.reset();
    settings.mesh_only = false;
    settings.cells_per_wavelength = physics::default_cells_per_wavelength;
  }
  const Table table = leakage(settings, engine());
  const std::map<std::string, std::array<double, 2>> expected = {{"q_harmonic_mean", {853, 1200}},
                                                                 {"q_mean", {968, 1305}},
                                                                 {"q_p05", {520, 794}},
                                                                 {"q_p50", {893, 1232}},
                                                                 {"q_p95", {1680, 2050}}};
  for (const auto& [column, values] : expected) {
    for (std::size_t row = 0; row < 2; ++row) {
      const double allowed = emulated() ? 3.5 * table.numbers(column + "_u")[row] : 0.04 * values[row];
      EXPECT_NEAR(table.numbers(column)[row], values[row], allowed) << column;
    }
  }
  EXPECT_THAT(table.texts("status"), ElementsAre("ok", "ok", "ok"));
  EXPECT_THAT(table.warnings, testing::IsEmpty());
  EXPECT_NEAR(first(table, "q_power_balance"), 8 * pi * volume_m3 / (0.299792458 * 0.3048 * 0.3048), 1e-6);
  EXPECT_NEAR(first(table, "q_transmission"), 853, 4);
}

ON_EVERY_BACKEND(LeakageAnalysis);

TEST(Leakage, AFrequencyIsTheSameAloneAndThePooledRowHoldsThemAll) {
  LeakageSettings settings = lins_chamber(300);
  const Table alone = on_cpu(settings);
  settings.frequencies_hz = {1.1e9, 1e9};
  const Table both = on_cpu(settings);
  const std::vector<double>& mean = both.numbers("q_mean");
  EXPECT_EQ(alone.rows(), 1);
  EXPECT_EQ(mean[1], first(alone, "q_mean"));
  EXPECT_NEAR(mean[2], (mean[0] + mean[1]) / 2, 1e-9);
  EXPECT_THAT(both.numbers("frequency_hz"), ElementsAre(1.1e9, 1e9, testing::IsNan()));
  EXPECT_THAT(both.integers("samples"), ElementsAre(300, 300, 600));
  const std::vector<std::int64_t>& counts = both.find_detail("histogram")->integers("count");
  EXPECT_EQ(std::accumulate(counts.begin(), counts.end(), 0L), 1200);
}

TEST(Leakage, AlphaMovesTheSpreadButHardlyTheMedian) {
  LeakageSettings settings = lins_chamber(12000);
  settings.alpha = 0.05;
  const Table sharp = on_cpu(settings);
  settings.alpha = 5;
  const Table lossy = on_cpu(settings);
  EXPECT_NEAR(first(sharp, "q_p50") / first(lossy, "q_p50"), 1, 0.05);
  EXPECT_NEAR(first(sharp, "q_std") / first(sharp, "q_mean"), 0.50, 0.03);
  EXPECT_NEAR(first(lossy, "q_std") / first(lossy, "q_mean"), 0.37, 0.02);
}

TEST(Leakage, LossesAddAsCrossSections) {
  LeakageSettings settings = lins_chamber(2000);
  const double aperture_q = first(on_cpu(settings), "q_transmission");
  const double absorber_q = 2 * pi * volume_m3 / (0.299792458 * 0.05);
  settings.apertures.push_back(settings.apertures.front());
  settings.absorbers_m2 = {0.02, 0.03};
  settings.modes = 128;
  for (const auto& [counted, expected] : {std::pair{CountedLoss::all, 1 / (2 / aperture_q + 1 / absorber_q)},
                                          {CountedLoss::apertures, aperture_q / 2},
                                          {CountedLoss::absorbers, absorber_q}}) {
    settings.counted = counted;
    const Table table = on_cpu(settings);
    EXPECT_NEAR(first(table, "q_transmission") / expected, 1, 1e-9);
    EXPECT_NEAR(first(table, "q_harmonic_mean") / expected, 1, 0.03);
  }
}

TEST(Leakage, AlphaFollowsFromTheClosedQ) {
  LeakageSettings settings = lins_chamber(1);
  settings.closed_q = 4000;
  EXPECT_NEAR(first(on_cpu(settings), "alpha"), std::pow(2 * pi / 0.299792458, 3) * volume_m3 / (2 * pi * pi * 4000),
              1e-12);
}

TEST(Leakage, PicksTheFastestMethodThatIsAccurate) {
  LeakageSettings settings = lins_chamber(20);
  settings.apertures.clear();
  settings.dimensions_m = {5, 6, 7};
  settings.modes.reset();
  for (const auto& [channels, method] :
       {std::pair{20.5, "band"}, {80.5, "spectrum"}, {150.5, "diffuse"}, {1200.5, "diffuse"}}) {
    settings.absorbers_m2 = {channels * std::pow(physics::wavelength_m(1e9), 2) / (8 * pi)};
    EXPECT_THAT(on_cpu(settings).texts("method"), ElementsAre(method)) << channels;
  }
  settings.absorbers_m2 = {0.1};
  settings.ensemble.method = EnsembleMethod::diffuse;
  EXPECT_THAT(on_cpu(settings).texts("status"), ElementsAre("few_channels"));
  settings.ensemble.method = EnsembleMethod::band;
  settings.modes = 64;
  EXPECT_THAT(on_cpu(settings).texts("status"), ElementsAre("small_matrix"));
}

TEST(Leakage, TheDiffuseLimitAgreesWithTheSpectrum) {
  LeakageSettings settings = lins_chamber(1500);
  settings.apertures.clear();
  settings.absorbers_m2 = {0.36};
  settings.modes.reset();
  const Table diffuse = on_cpu(settings);
  ASSERT_THAT(diffuse.texts("method"), ElementsAre("diffuse"));
  settings.modes = 256;
  const Table spectrum = on_cpu(settings);
  for (const char* const column : {"q_p05", "q_p50", "q_p95"})
    EXPECT_NEAR(first(diffuse, column) / first(spectrum, column), 1, 0.025) << column;
}

TEST(Leakage, ATinyHoleHasThePowerBalanceQAndAHeavyTail) {
  LeakageSettings settings = lins_chamber(6000);
  settings.apertures = {Aperture::circle(1e-4)};
  settings.modes = 32;
  settings.alpha = 10;
  const Table table = on_cpu(settings);
  EXPECT_NEAR(first(table, "q_harmonic_mean") / first(table, "q_power_balance"), 1, 0.04);
  EXPECT_THAT(table.integers("singular"), ElementsAre(0));
  EXPECT_THAT(table.warnings, Contains(HasSubstr("heavy tail")));
}

TEST(Leakage, WarnsOutsideTheModelsRange) {
  LeakageSettings settings = lins_chamber(20);
  settings.frequencies_hz = {5e8, 1e9};
  const Table low = on_cpu(settings);
  EXPECT_THAT(low.texts("status"), ElementsAre("small_cavity", "ok", "small_cavity"));
  EXPECT_THAT(low.warnings, Contains(HasSubstr("at 500 MHz the cavity is not electrically large")));

  settings.frequencies_hz = {1e9};
  settings.dimensions_m = {4, 4, 0.2};
  EXPECT_THAT(on_cpu(settings).texts("status"), ElementsAre("small_cavity"));

  settings = lins_chamber(10);
  settings.absorbers_m2 = {0.3};
  settings.modes.reset();
  EXPECT_THAT(on_cpu(settings).texts("status"), ElementsAre("heavy_loss"));
}

TEST(Leakage, ReportsSingularRealisations) {
  LeakageSettings settings = lins_chamber(200);
  settings.dimensions_m = {7e5, 7e5, 7e5};  // some values of Q then pass the largest float
  settings.apertures.clear();
  settings.absorbers_m2 = {1e-19};
  const Table table = on_cpu(settings);
  EXPECT_THAT(table.integers("singular").front(), testing::AllOf(testing::Gt(0), testing::Lt(200)));
  EXPECT_THAT(table.texts("status"), ElementsAre("singular"));
  EXPECT_THAT(table.warnings, Contains(HasSubstr("of 200 realisations were singular")));
  EXPECT_TRUE(std::isfinite(first(table, "q_p50")));
}

TEST(Leakage, RefusesImpossibleInputBeforeAnyWork) {
  const auto refusal = [](const std::function<void(LeakageSettings&)>& change) {
    LeakageSettings settings = lins_chamber(10);
    change(settings);
    EngineOptions options;
    options.progress = [&](auto... /*progress*/) {
      EXPECT_EQ(settings.modes, 32) << "work began";
    };  // that needs the mesh
    Engine engine(options);
    return test::message_of<UsageError>([&] { leakage(settings, engine); });
  };
  EXPECT_THAT(refusal([](auto& s) { s.apertures = {Aperture::rectangle(1.1, 1.1)}; }),
              HasSubstr("larger than the largest wall, 1.494x1m"));
  EXPECT_THAT(refusal([](auto& s) { s.apertures = {Aperture::circle(1.01)}; }),
              HasSubstr("larger than the largest wall"));
  EXPECT_THAT(refusal([](auto& s) { s.apertures.assign(5, Aperture::rectangle(1, 1.4)); }),
              HasSubstr("as large as all the walls"));
  EXPECT_THAT(refusal([](auto& s) { s.dimensions_m.reset(), s.volume_m3 = 0.02; }), HasSubstr("a cube of this volume"));
  EXPECT_THAT(refusal([](auto& s) { s.alpha = 0; }), HasSubstr("alpha must be positive"));
  EXPECT_THAT(refusal([](auto& s) { s.alpha = NAN; }), HasSubstr("alpha must be positive"));
  EXPECT_THAT(refusal([](auto& s) { s.frequencies_hz = {1e9, 4e10}; }), HasSubstr("unknowns at 40 GHz"));
  EXPECT_THAT(refusal([](auto& s) { s.frequencies_hz = {1e9, 1e9}; }), HasSubstr("1 GHz twice"));
  EXPECT_THAT(refusal([](auto& s) { s.frequencies_hz = {-1}; }), HasSubstr("must be positive"));
  EXPECT_THAT(refusal([](auto& s) { s.apertures.clear(); }), HasSubstr("give an --aperture or an --absorber"));
  EXPECT_THAT(refusal([](auto& s) { s.absorbers_m2 = {-1}; }), HasSubstr("must be positive"));
  EXPECT_THAT(refusal([](auto& s) { s.absorbers_m2 = {5}; }), HasSubstr("more than black walls"));
  EXPECT_THAT(refusal([](auto& s) { s.absorbers_m2 = {1}, s.frequencies_hz = {1e9, 3e9}; }),
              HasSubstr("the limit is 1000"));
  EXPECT_THAT(refusal([](auto& s) { s.counted = CountedLoss::absorbers; }), HasSubstr("needs an --absorber"));
  EXPECT_THAT(refusal([](auto& s) { s.modes = 32; }), HasSubstr("--modes must be from 46"));
}

/// Keeps the samples of a study.
class SampleList final : public EnsembleStore {
 public:
  std::vector<double> values;

  [[nodiscard]] bool wants_samples() const override { return true; }
  std::optional<std::string> begin(const std::string& /*identity*/, const SampleColumns& /*columns*/) override {
    return {};
  }
  void add_samples(const SampleRows& rows) override {
    values.insert(values.end(), rows.values.begin(), rows.values.end());
  }
  [[nodiscard]] double save_interval_s() const override { return INFINITY; }
  void save(const std::string& /*state*/) override {}
  void finish() override {}
};

Table measurement_of(const std::vector<double>& q) {
  Table table("measured_leakage");
  table.add("frequency_hz", "Hz", std::vector(q.size(), 1e9));
  table.add("q_closed", "", std::vector(q.size(), 1e4));
  table.add("q_open", "", std::vector(q.size(), 1e3));
  table.add("q_leakage", "", q);
  std::vector<std::string> status;
  status.reserve(q.size());
  for (const double value : q) status.emplace_back(std::isnan(value) ? "open_above_closed" : "ok");
  table.add("status", "", status);
  return table;
}

TEST(Leakage, AlphaComesFromASoundDecayTimeOrElseFromTheClosedQ) {
  LeakageSettings settings = lins_chamber(20);
  settings.measured = measurement_of({900, 1000});
  Table decay("decay");
  decay.add("frequency_hz", "Hz", std::vector{1e9, 1.2e9});
  decay.add("tau_s", "s", std::vector{1e-7, 1e-7});
  decay.add("status", "", std::vector<std::string>{"ok", "not_exponential"});
  settings.closed_decay = decay;
  const auto alpha_of = [](double q) {
    return std::pow(physics::wavenumber_per_m(1e9), 3) * volume_m3 / (2 * pi * pi * q);
  };
  EXPECT_NEAR(first(on_cpu(settings), "alpha") / alpha_of(2 * pi * 100), 1, 0.005);
  settings.closed_decay->columns.front().values = std::vector{0.5e9, 1e9};
  const Table doubtful = on_cpu(settings);
  EXPECT_NEAR(first(doubtful, "alpha") / alpha_of(1e4), 1, 0.005);
  EXPECT_THAT(doubtful.texts("alpha_source"), ElementsAre("closed_q"));

  settings.measured->columns[1].values = std::vector{2e-4, 2e-4};
  settings.measured->columns[2].values = std::vector{1e-4, 1e-4};
  EXPECT_THAT(on_cpu(settings).texts("status"), ElementsAre("impossible_q"));
}

TEST(Leakage, TheDistanceToAMeasurementIsKolmogorovs) {
  LeakageSettings settings = lins_chamber(2000);
  settings.alpha = 1;
  const auto samples = std::make_shared<SampleList>();
  settings.ensemble.store = samples;
  const Table predicted = on_cpu(settings);
  settings.ensemble.store = nullptr;
  settings.frequencies_hz.clear();

  std::vector<double> q = samples->values;
  settings.measured = measurement_of(q);
  const Table same = on_cpu(settings);
  EXPECT_LT(first(same, "ks_distance"), 0.004);  // within one fine bin of the histogram
  EXPECT_NEAR(first(same, "q_measured_mean"), first(predicted, "q_mean"), 1e-6);
  EXPECT_NEAR(first(same, "q_measured_harmonic_mean"), first(predicted, "q_harmonic_mean"), 1e-3);
  EXPECT_EQ(same.find_detail("histogram")->integers("count_measured"),
            same.find_detail("histogram")->integers("count"));

  // A measurement far from the prediction is counted in the tail.
  settings.measured = measurement_of(std::vector<double>(7, 1e30));
  EXPECT_EQ(on_cpu(settings).find_detail("histogram")->integers("count_measured").back(), 7);

  // Without its lowest 30 %, the measured distribution is still 0 where the predicted one is 0.3.
  std::ranges::sort(q);
  std::fill_n(q.begin(), 600, no_value);
  settings.measured = measurement_of(q);
  const Table cut = on_cpu(settings);
  EXPECT_NEAR(first(cut, "ks_distance"), 0.3, 0.004);
  EXPECT_THAT(cut.integers("measured_samples"), ElementsAre(1400));
  EXPECT_THAT(cut.integers("open_above_closed"), ElementsAre(600));
  EXPECT_NEAR(first(cut, "q_measured_p50"), (q[1299] + q[1300]) / 2, 1e-9);
}

}  // namespace
}  // namespace cavistat::leakage_test
