// goe, impedance and leakage as a user runs them.
#include <gmock/gmock.h>

#include <cmath>
#include <complex>
#include <cstring>
#include <numbers>
#include <numeric>

#include "cavistat/core/text.hpp"
#include "tests/support/program.hpp"

namespace cavistat::test::ensembles_test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

/// The words of `line`, then `more`, with CSV output.
Outcome run(const std::string& line, const std::vector<std::string>& more = {}) {
  std::vector<std::string> words;
  for (const std::string_view word : split(line, ' ')) words.emplace_back(word);
  words.insert(words.end(), more.begin(), more.end());
  words.insert(words.end(), {"--format", "csv", "--threads", "1"});
  return run_program(words);
}

Outcome csv_file(const std::string& path) { return {0, read_file(path), ""}; }

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

const std::string lins_chamber = "leakage --dimensions 0.784x1.494x1m --aperture 304.8x304.8mm --modes 64 --mesh 5";

TEST(GoeCommand, GivesSpacingStatisticsAHistogramAndSamples) {
  const ScratchFolder folder;
  const Outcome outcome = run("goe --size 40 --samples 2k --central 50%",
                              {"--histogram", folder / "h.csv", "--samples-out", folder / "s.csv"});
  EXPECT_THAT(outcome.texts("quantity"), ElementsAre("spacing", "spacing_ratio"));
  for (const std::size_t row : {0, 1}) {
    EXPECT_NEAR(outcome.numbers("mean")[row], outcome.numbers("mean_theory")[row], 4 * outcome.numbers("mean_u")[row]);
  }
  const Outcome histogram = csv_file(folder / "h.csv");
  const std::vector<double> density = histogram.numbers("density");
  const std::vector<double> surmise = histogram.numbers("density_theory");
  ASSERT_GT(density.size(), 60);
  for (std::size_t i = 0; i < density.size(); ++i) EXPECT_FALSE(std::abs(density[i] - surmise[i]) > 0.2) << i;

  const std::string samples = read_file(folder / "s.csv");
  EXPECT_THAT(samples, StartsWith("sample,level,eigenvalue,unfolded\n0,0,-"));
  EXPECT_THAT(samples, HasSubstr("\n1999,39,"));
  EXPECT_EQ(std::ranges::count(samples, '\n'), 80001);
}

TEST(ImpedanceCommand, TheSamplesAreTheMatricesBehindTheTable) {
  const ScratchFolder folder;
  const Outcome outcome =
      run("impedance --alpha 2 --ports 2 --modes 32 --samples 70", {"--samples-out", folder / "z.csv"});
  const Outcome samples = csv_file(folder / "z.csv");
  EXPECT_THAT(samples.out, StartsWith("sample,z11_re,z11_im,z21_re,z21_im,z22_re,z22_im,s11_re,s11_im,s21_re,"));
  EXPECT_EQ(outcome.texts("quantity")[6], "z_off_diagonal_im");
  EXPECT_NEAR(outcome.numbers("mean")[6], mean_of(samples.numbers("z21_im")), 1e-7);
  EXPECT_NEAR(outcome.numbers("mean")[0], (mean_of(samples.numbers("z11_re")) + mean_of(samples.numbers("z22_re"))) / 2,
              1e-7);

  const auto last = [&](const std::string& name) {
    return std::complex(samples.numbers(name + "_re").back(), samples.numbers(name + "_im").back());
  };
  const std::complex<double> s21 =
      2.0 * last("z21") / ((last("z11") + 1.0) * (last("z22") + 1.0) - last("z21") * last("z21"));
  EXPECT_LT(std::abs(last("s21") - s21), 1e-6);
}

TEST(ImpedanceCommand, TakesAlphaFromQ) {
  const double alpha =
      std::pow(2 * std::numbers::pi * 3e9 / 299792458, 3) * 1.2 / (2 * std::pow(std::numbers::pi, 2) * 5000);
  const Outcome outcome = run("impedance --q 5000 --volume 1.2m3 --frequency 3GHz --samples 2");
  EXPECT_NEAR(outcome.numbers("variance_theory").front(), 1 / (std::numbers::pi * alpha), 1e-12);
}

/// The samples are those that release 0.1 wrote.
TEST(ImpedanceCommand, RecordsItsMethodAndKeepsTheReleasedSamples) {
  const ScratchFolder folder;
  const std::string line = "impedance --alpha 2 --ports 2 --samples 3";
  ASSERT_EQ(
      run(line + " --method spectrum", {"--samples-out", folder / "z.csv", "-o", folder / "spectrum.json"}).status, 0);
  EXPECT_THAT(csv_file(folder / "z.csv").numbers("z21_im"),
              testing::Pointwise(testing::DoubleNear(1e-4), {-0.043207128, -0.43649706, -0.12874435}));
  EXPECT_THAT(read_file(folder / "spectrum.json"), testing::ContainsRegex("\"method\": ?\"spectrum\""));
  ASSERT_EQ(run(line, {"-o", folder / "default.json"}).status, 0);
  EXPECT_THAT(read_file(folder / "default.json"), testing::ContainsRegex("\"method\": ?\"band\""));
}

TEST(ImpedanceCommand, GivesTheInducedVoltage) {
  const ScratchFolder folder;
  const Outcome outcome =
      run("impedance --alpha 2 --power 40dBm --load 1kohm-200j --antenna 73+j42.5 --modes 32 --samples 1000",
          {"--samples-out", folder / "v.csv", "--statistics", folder / "s.csv", "--report", folder / "v.html"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.numbers("exceedance").back(), 1e-6);
  const Outcome samples = csv_file(folder / "v.csv");
  EXPECT_NEAR(mean_of(samples.numbers("voltage_v")) / csv_file(folder / "s.csv").numbers("mean").back(), 1, 1e-5);
  EXPECT_THAT(read_file(folder / "v.html"), HasSubstr("Probability of a higher voltage"));

  const auto in_series = [&](const std::string& name, std::complex<double> ohm) {
    return 73.0 * std::complex(samples.numbers(name + "_re").back(), samples.numbers(name + "_im").back()) + ohm;
  };
  const std::complex<double> load(1000, -200);
  const std::complex<double> mutual = in_series("z21", 0);
  const std::complex<double> determinant =
      in_series("z11", {50, 42.5}) * in_series("z22", {1000, -157.5}) - mutual * mutual;
  EXPECT_NEAR(samples.numbers("voltage_v").back() / std::abs(std::sqrt(2000.0) * mutual * load / determinant), 1, 1e-4);
}

TEST(ImpedanceCommand, SetsARunBesideTheModel) {
  const ScratchFolder folder;
  ASSERT_EQ(
      run("simulate --tau 100ns --volume 2m3 --positions 20 --frequency 2.9GHz:3.1GHz:0.5MHz", {folder / "run"}).status,
      0);
  const std::vector<std::string> input{"--run", folder / "run"};
  const Outcome outcome = run("impedance --volume 2m3 --samples 5k",
                              {"--run", folder / "run", "--report", folder / "r.html", "--measured", folder / "z.csv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.texts("status"), ElementsAre("ok"));
  EXPECT_NEAR(outcome.numbers("alpha").front() / outcome.numbers("alpha_decay").front(), 1, 0.15);
  EXPECT_NEAR(mean_of(csv_file(folder / "z.csv").numbers("z22_re")), 1, 1e-6);
  for (const char* const title : {"Loss parameter", "Re z, off the diagonal", "Radiation impedance of antenna 2"}) {
    EXPECT_THAT(read_file(folder / "r.html"), HasSubstr(title));
  }

  // A matched load takes about 1 / (4 pi alpha) of the power, and its median is ln 2 times that.
  const Outcome voltage = run("impedance --center 3GHz --gate 3ns --power 1W --samples 2k", input);
  ASSERT_EQ(voltage.status, 0) << voltage.err;
  EXPECT_NEAR(
      std::pow(voltage.numbers("voltage_v")[2], 2) / 50 * 4 * std::numbers::pi * outcome.numbers("alpha").front(),
      std::log(2), 0.15);
  EXPECT_THAT(run("impedance --center 5GHz", input).err, HasSubstr("outside the sweep"));
  EXPECT_THAT(run("impedance --gate 1us", input).err, HasSubstr("at most 250 ns"));
}

TEST(ImpedanceCommand, PassesOverTheKeysOfOtherCommands) {
  const ScratchFolder folder;
  const std::string line = "impedance --alpha 2 --samples 100";
  const std::string config =
      folder.write("lab.toml", "run = 'sweeps'\npower = '1W'\nmethod = 'line'\nbandwidth = '1MHz'\nefficiency = 0.8\n");
  EXPECT_EQ(run(line, {"--config", config}).out, run(line).out);
}

TEST(EnsembleCommands, SayWhatLiesOutsideTheirModels) {
  for (const auto& [line, status] : std::vector<std::pair<std::string, std::string>>{
           {"goe --size 40 --samples 100", "ok"},
           {"goe --size 40 --samples 2", "few_samples"},
           {"goe --size 4 --samples 100", "small_matrix"},
           {"goe --size 40 --central 100% --samples 100", "edge_levels"},
           {"impedance --alpha 1 --samples 100", "ok"},
           {"impedance --alpha 1e-3 --samples 100", "heavy_tail"},
           {"impedance --alpha 1e5 --samples 100", "narrow"},
           {"impedance --alpha 30 --modes 16 --samples 100", "small_matrix"},
           {"impedance --q 1000 --volume 1m3 --frequency 200MHz --samples 100", "small_cavity"},
           {"impedance --q 100 --volume 1m3 --frequency 3GHz --samples 100", "heavy_loss"}}) {
    EXPECT_EQ(run(line).texts("status").front(), status) << line;
  }
}

TEST(LeakageCommand, WritesTheSameSamplesAsCsvAndAsNumPyRecords) {
  const ScratchFolder folder;
  const std::string line = lins_chamber + " --frequency 1GHz,1.05GHz --samples 50";
  const Outcome outcome = run(line, {"--samples-out", folder / "q.csv"});
  ASSERT_EQ(run(line, {"--samples-out", folder / "q.npy"}).out, outcome.out);
  const Outcome samples = csv_file(folder / "q.csv");
  EXPECT_THAT(samples.out, StartsWith("frequency_hz,sample,q\n1000000000,0,"));
  EXPECT_NEAR(mean_of(samples.numbers("q")) / outcome.numbers("q_mean").back(), 1, 1e-7);

  constexpr std::size_t record_bytes = 20;
  const std::string array = read_file(folder / "q.npy");
  EXPECT_THAT(
      array,
      HasSubstr(
          "[('frequency_hz', '<f8'), ('sample', '<f8'), ('q', '<f4'), ], 'fortran_order': False, 'shape': (100,)"));
  EXPECT_EQ(array.size() - 100 * record_bytes, 12 + static_cast<unsigned char>(array[8]));
  EXPECT_EQ((array.size() - 100 * record_bytes) % 64, 0);
  float last_q = 0;
  std::memcpy(&last_q, &array[array.size() - sizeof last_q], sizeof last_q);
  EXPECT_EQ(last_q, static_cast<float>(samples.numbers("q").back()));
}

TEST(LeakageCommand, TakesAperturesRepeatedOrListed) {
  const std::string line = "leakage --volume 2m3 --frequency 1GHz --samples 20 --modes 64 --mesh 4 --absorber 100cm2";
  const Outcome repeated = run(line + " --aperture 100x20mm --aperture circle:10cm");
  EXPECT_EQ(repeated.status, 0) << repeated.err;
  EXPECT_EQ(run(line + " --aperture 100x20mm,circle:10cm").out, repeated.out);
  EXPECT_GT(run(line + " --aperture 100x20mm").numbers("q_transmission")[0], repeated.numbers("q_transmission")[0]);
}

/// The simulated leak is a load with the aperture's own cross section.
TEST(LeakageCommand, SetsAMeasurementBesideThePrediction) {
  const ScratchFolder folder;
  const std::string chamber =
      "simulate --tau 100ns --dimensions 0.784x1.494x1m --positions 400 --frequency 950MHz:1.05GHz:1MHz";
  ASSERT_EQ(run(chamber, {folder / "closed"}).status, 0);
  ASSERT_EQ(run(chamber + " --acs 0.0287m2 --seed 2", {folder / "open"}).status, 0);
  const Outcome outcome = run(lins_chamber + " --samples 300", {"--closed", folder / "closed", "--open",
                                                                folder / "open", "--measured", folder / "m.csv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.texts("frequency_hz"),
              ElementsAre("950000000", "970000000", "990000000", "1010000000", "1030000000", "1050000000", ""));
  EXPECT_EQ(outcome.numbers("measured_samples").back(), 101);
  EXPECT_NEAR(outcome.numbers("q_measured_harmonic_mean").back() / outcome.numbers("q_harmonic_mean").back(), 1, 0.08);
  EXPECT_LT(outcome.numbers("ks_distance").back(), 0.4);
  EXPECT_NEAR(mean_of(csv_file(folder / "m.csv").numbers("q_leakage")), outcome.numbers("q_measured_mean").back(),
              1e-6);

  const Outcome swapped =
      run(lins_chamber + " --samples 10 --frequency 1GHz", {"--closed", folder / "open", "--open", folder / "closed"});
  EXPECT_THAT(swapped.numbers("open_above_closed"), ElementsAre(101));
  EXPECT_THAT(swapped.texts("ks_distance"), ElementsAre(""));
  EXPECT_THAT(swapped.err, HasSubstr("swapped"));
  EXPECT_THAT(swapped.texts("status"), ElementsAre("swapped"));
  EXPECT_THAT(outcome.texts("status"), testing::Each("ok"));

  // 100 ns at 950 MHz.
  EXPECT_NEAR(outcome.numbers("alpha").front(), 0.785, 0.05);

  ASSERT_EQ(run(chamber + " --seed 3", {folder / "again"}).status, 0);
  for (const char* const same : {"closed", "again"}) {
    const Outcome twice =
        run(lins_chamber + " --samples 20 --frequency 1GHz", {"--closed", folder / "closed", "--open", folder / same});
    EXPECT_THAT(twice.texts("status"), ElementsAre("no_leak")) << same;
  }
}

TEST(EnsembleCommands, WrongUsageNamesTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"goe --size 2", "--size must be from 3 to 16384"},
      {"goe --samples 0", "--samples"},
      {"goe --central 0", "--central"},
      {"goe --samples-out s.txt", "must end in .csv or .npy"},
      {"goe --samples-out s.csv -o ./s.csv", "names the same file"},
      {"goe --checkpoint-interval 1s", "it needs --checkpoint"},
      {"impedance", "give --alpha"},
      {"impedance --alpha -1", "alpha must be positive"},
      {"impedance --alpha 1 --q 100", "not both"},
      {"impedance --q 100 --frequency 1GHz", "--volume"},
      {"impedance --alpha 1 --ports 0", "--ports must be from 1 to 128"},
      {"impedance --alpha 1 --method diffuse", "--method"},
      {"impedance --alpha 1 --gate 5ns", "it needs --run"},
      {"impedance --alpha 1 --load 50", "it needs --power"},
      {"impedance --alpha 1 --power 1W --ports 1", "two ports"},
      {"impedance --alpha 1 --power 1W --load 0", "short circuit"},
      {"impedance --alpha 1 --power 1W --load 50+j", "--load"},
      {"impedance --alpha 1 --power 1W --efficiency 1.5", "at most 1"},
      {"leakage --volume 99 --absorber 1 --frequency 1GHz --method band", "at most 128 channels"},
      {"leakage --aperture 1x1m --frequency 1GHz", "--dimensions"},
      {"leakage --volume 1 --aperture 5cm --frequency 1GHz", "--aperture"},
      {lins_chamber, "--frequency is required"},
      {lins_chamber + " --frequency 1GHz --alpha 0", "alpha must be positive"},
      {lins_chamber + " --closed run", "--closed and --open go together"},
  };
  for (const auto& [line, cause] : cases) {
    const Outcome outcome = run(line);
    EXPECT_EQ(outcome.status, 2) << line;
    EXPECT_THAT(outcome.err, HasSubstr(cause)) << line;
  }
}

}  // namespace
}  // namespace cavistat::test::ensembles_test
