// The public API, through the shared library alone. Each public function is called, so one that is not exported
// fails to link.
#include <gmock/gmock.h>
#include <unistd.h>

#include <cavistat/cavistat.hpp>
#include <fstream>

namespace library_test {
namespace {

namespace fs = std::filesystem;
using namespace cavistat;
using testing::Contains;
using testing::DoubleNear;
using testing::Each;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double tau_s = 2e-6;
constexpr double volume_m3 = 80;

class Library : public testing::Test {
 protected:
  void SetUp() override { fs::create_directory(folder); }
  void TearDown() override { fs::remove_all(folder); }

  static SimulateSettings room(double load_m2 = 0) {
    SimulateSettings settings;
    settings.decay_time_s = tau_s;
    settings.sweep = FrequencySweep::suited_to(tau_s);
    settings.volume_m3 = volume_m3;
    settings.load_cross_section_m2 = load_m2;
    return settings;
  }

  fs::path folder = fs::temp_directory_path() / ("cavistat-library-" + std::to_string(getpid()));
  Engine engine;
};

TEST_F(Library, DecayRecoversTheSimulatedTime) {
  DecaySettings settings;
  settings.parameter = Parameter::parse("S21");
  settings.bandwidth = Bandwidth::parse("50MHz");
  settings.window = Window::parse("kaiser:6");
  const Table table = decay(simulate(room(), engine), settings, engine);
  ASSERT_GT(table.rows(), 0);
  EXPECT_THAT(table.numbers("tau_s"), Each(DoubleNear(tau_s, 0.05 * tau_s)));
  EXPECT_THAT(table.texts("status"), Each("ok"));
  EXPECT_EQ(table.find("tau_s")->size(), table.rows());
  EXPECT_EQ(std::get<std::string>(*table.find_setting("window")), settings.window.name());
  EXPECT_EQ(std::get<std::string>(*table.find_setting("param")), s21.name());
}

TEST_F(Library, OneResultFeedsTheNext) {
  const auto empty = simulate(room(), engine);
  const Table load = acs(empty, simulate(room(0.2), engine), {volume_m3, {}}, engine);
  const Curve cross_section = Curve::from_table(load, "acs", "m2", "load");
  EXPECT_FALSE(Curve::constant(1).depends_on_frequency());
  EXPECT_NEAR(cross_section.at(load.numbers("frequency_hz").front()).value, 0.2, 0.02);

  FieldSettings settings;
  settings.volume_m3 = volume_m3;
  const double empty_v_m = field(Curve::constant(tau_s), settings).numbers("e_mean_v_m").front();
  settings.cross_section_m2 = Curve::constant(0.2);
  const double loaded_v_m = field(Curve::constant(tau_s), settings).numbers("e_mean_v_m").front();
  EXPECT_NEAR(loaded_v_m / empty_v_m, std::sqrt(room(0.2).loaded_decay_time_s() / tau_s), 1e-9);

  ChamberSettings figures;
  figures.setup.volume_m3 = volume_m3;
  EXPECT_THAT(figures.setup.useful_parameters(), Contains(s21));
  EXPECT_EQ(chamber(empty, figures, engine).rows(), empty.points());
}

TEST_F(Library, ARunMayBeTheCallersOwnSamples) {
  constexpr double resonance_hz = 1e9;
  constexpr double loaded_q = 2000;
  RunHeader header;
  header.positions = {"only"};
  header.parameters = {s11};
  std::vector<std::vector<std::complex<float>>> samples(1);
  for (int point = -400; point <= 400; ++point) {
    const double detuning = point * 1e-5;
    header.axis.push_back(resonance_hz * (1 + detuning));
    samples[0].emplace_back(0.8 / std::complex(1.0, 2 * loaded_q * detuning) - 1.0);
  }
  const cavistat::Run run(header, samples);
  EXPECT_TRUE(run.header().has(s11));
  EXPECT_EQ(run.band(s11, 400, 1).sweep(0)[0], samples[0][400]);
  EXPECT_THAT(modes(run, {}, engine).numbers("q_loaded"), testing::ElementsAre(DoubleNear(loaded_q, 1)));
}

TEST_F(Library, ACommandGivesWhatItsTypedFunctionDoes) {
  const std::string path = folder / "run";
  run_command("simulate", {{"FOLDER", path}, {"--tau", "2us"}, {"--positions", "4"}});
  const auto run = open_run({path});
  DecaySettings settings;
  settings.remove_unstirred = false;
  const std::vector<double> expected = decay(run, settings, engine).numbers("tau_s");
  EXPECT_EQ(run_command("decay", {{"RUN", path}, {"--keep-unstirred", ""}}).numbers("tau_s"), expected);
  EXPECT_EQ(run_command("decay", {{"--keep-unstirred", ""}}, {{"RUN", run}}).numbers("tau_s"), expected);
  EXPECT_EQ(run_command("info", {{"RUN", path}}).integers("positions").front(), 4);
}

TEST_F(Library, ResultsAreSavedAndReadBack) {
  Table table = run_command("goe", {{"--size", "32"}, {"--samples", "100"}});
  ASSERT_NE(table.find_detail("histogram"), nullptr);
  table.set("release", std::string(version()));
  table.add("mine", "", std::vector<double>(table.rows(), 7));
  save(table, folder / "goe.json");
  const Table read = read_result(folder / "goe.json");
  EXPECT_EQ(read.numbers("mean"), table.numbers("mean"));
  EXPECT_THAT(read.numbers("mine"), Each(7));

  save_report(table, folder / "goe.html");
  EXPECT_GT(fs::file_size(folder / "goe.html"), 0);
}

TEST_F(Library, ExceptionsKeepTheirTypesAcrossTheLibrarysEdge) {
  std::ofstream(folder / "bad.s1p") << "# Hz S RI R 50\n1 0 0\n2 x 0\n";
  EXPECT_THAT([&] { open_run({folder / "bad.s1p"}); }, ThrowsMessage<InputError>(HasSubstr("bad.s1p:3")));
  const auto refuses = [](const char* command, const Flags& flags, const char* message) {
    EXPECT_THAT([&] { run_command(command, flags); }, ThrowsMessage<UsageError>(HasSubstr(message)));
  };
  refuses("decoy", {}, "did you mean 'decay'");
  refuses("goe", {{"--sample", "1"}}, "did you mean '--samples'");
  refuses("goe", {{"--size", "8"}, {"--size", "9"}}, "more than once");
  refuses("decay", {{"--keep-unstirred", "no"}}, "takes no value");
  refuses("decay", {}, "RUN is required");
}

TEST_F(Library, WhatTheProgressFunctionThrowsEndsTheWork) {
  const Progress cancel = [](std::string_view, std::size_t, std::size_t) { throw std::domain_error("enough"); };
  EXPECT_THROW(run_command("goe", {{"--samples", "1e9"}}, {}, cancel), std::domain_error);
}

}  // namespace
}  // namespace library_test
