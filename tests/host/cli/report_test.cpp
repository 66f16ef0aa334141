// --report as a user meets it: the flag, and each kind of report in a browser.
#include <gmock/gmock.h>

#include <sstream>

#include "cavistat/core/text.hpp"
#include "tests/oracles/resonant_sweep.hpp"
#include "tests/support/browser.hpp"
#include "tests/support/program.hpp"

namespace cavistat::report_test {
namespace {

namespace fs = std::filesystem;
using namespace testing;
using test::SeenFigure;
using test::SeenPage;

class Report : public Test {
 protected:
  /// Runs a command line in which "@name" stands for a path in the scratch folder.
  test::Outcome run(std::string_view line) {
    std::vector<std::string> words;
    for (const std::string_view word : split(line, ' ')) {
      words.push_back(word.starts_with('@') ? folder / std::string(word.substr(1)) : std::string(word));
    }
    return test::run_program(words);
  }

  void simulate(const std::string& name, const std::string& more = "--seed 1") {
    const test::Outcome outcome =
        run("simulate @" + name + " --tau 1us --volume 20m3 --positions 16 --snr 30 --frequency 1GHz:1.1GHz:100kHz " +
            more);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
  }

  test::ScratchFolder folder;
};

TEST_F(Report, LeavesTheOtherOutputAsItIs) {
  simulate("run");
  const test::Outcome reported = run("decay @run --format json --report @decay.HTML");
  EXPECT_EQ(reported.status, 0);
  EXPECT_EQ(reported.out, run("decay @run --format json").out);
  EXPECT_THAT(test::read_file(folder / "decay.HTML"), StartsWith("<!DOCTYPE html>"));
}

TEST_F(Report, RefusesABadNameBeforeTheWorkStarts) {
  fs::create_directory(folder / "taken.html");
  const auto expect_refused = [&](const std::string& name, int status, const std::string& cause) {
    const test::Outcome outcome = run("simulate @run --tau 1us --report @" + name);
    EXPECT_EQ(outcome.status, status);
    EXPECT_THAT(outcome.err, AllOf(HasSubstr(name), HasSubstr(cause)));
    EXPECT_FALSE(fs::exists(folder / "run"));
  };
  expect_refused("report.pdf", 2, "must end in .html");
  expect_refused("missing/report.html", 1, "there is no folder");
  expect_refused("taken.html", 1, "it is a folder");
}

TEST_F(Report, AFailedAnalysisKeepsTheEarlierReport) {
  folder.write("decay.html", "earlier");
  EXPECT_EQ(run("decay @missing --report @decay.html").status, 1);
  EXPECT_EQ(test::read_file(folder / "decay.html"), "earlier");
}

TEST_F(Report, MayLieInTheFolderThatBatchMakes) {
  simulate("archive/run");
  EXPECT_EQ(run("batch @archive -o @results/ --report @results/index.html").status, 0);
  EXPECT_THAT(test::read_file(folder / "results/index.html"), HasSubstr("<h2>Runs</h2>"));
}

class ReportInBrowser : public Report {
 protected:
  void SetUp() override { SKIP_WITHOUT_BROWSER(); }

  /// Checks what every report must hold to.
  SeenPage open(const std::string& line, int status = 0) {
    const test::Outcome outcome = run(line + " --report @report.html");
    if (outcome.status != status) throw std::runtime_error(outcome.err);
    SeenPage page = test::open_in_browser(test::read_file(folder / "report.html"));
    EXPECT_THAT(page.errors, IsEmpty());
    for (const SeenFigure& figure : page.figures) {
      SCOPED_TRACE(figure.title);
      EXPECT_THAT(figure.ink, AllOf(Not(IsEmpty()), Each(Gt(30))));
      EXPECT_THAT(figure.axes, Each(Not(IsEmpty())));
      EXPECT_THAT(figure.ticks, Each(Ge(2)));
      EXPECT_THAT(figure.readout, AllOf(SizeIs(Ge(2)), Each(ContainsRegex(": -?[0-9]"))));
    }
    return page;
  }
};

TEST_F(ReportInBrowser, Decay) {
  simulate("run");
  const SeenPage page = open("decay @run --center 1.02GHz,1.05GHz,1.08GHz --bandwidth 30MHz");
  EXPECT_THAT(page.titles(), ElementsAre("Power delay profile", "Decay time", "Quality factor"));

  const SeenFigure& profile = page.figure("Power delay profile");
  EXPECT_THAT(profile.axes, ElementsAre("Delay (µs)", "Power (dB)"));
  EXPECT_THAT(profile.legend, ElementsAre("profile", "fit", "noise floor", "fit range"));
  EXPECT_THAT(profile.choices, ElementsAre("1.02 GHz", "1.05 GHz", "1.08 GHz"));
  EXPECT_THAT(profile.chosen_captions, Each(StartsWith("τ = ")));
  EXPECT_NE(profile.chosen_captions.front(), profile.chosen_captions.back());
  EXPECT_THAT(profile.x, ElementsAre(DoubleNear(0, 0.02), DoubleNear(10, 0.05)));  // the reciprocal of the step
  EXPECT_THAT(profile.zoomed_x, ElementsAre(DoubleNear(2.5, 0.05), DoubleNear(5, 0.05)));

  const SeenFigure& quality = page.figure("Quality factor");
  ASSERT_THAT(quality.readout,
              ElementsAre("Frequency: 1.05 GHz", MatchesRegex(R"(Q: [0-9.]+ \([0-9.]+ to [0-9.]+\))")));
  const test::Outcome row = run("decay @run --center 1.05GHz --bandwidth 30MHz --format csv");
  EXPECT_NEAR(std::stod(quality.readout[1].substr(3)), row.numbers("q")[0], 0.1);
  EXPECT_NEAR(std::stod(quality.readout[1].substr(quality.readout[1].find("to") + 3)),
              row.numbers("q")[0] + 2 * row.numbers("q_u")[0], 0.1);
  EXPECT_THAT(quality.scales, Each("linear"));
  EXPECT_EQ(quality.switched_scale, "logarithmic");
}

TEST_F(ReportInBrowser, Acs) {
  simulate("empty");
  simulate("loaded", "--acs 0.05m2 --seed 2");
  const SeenPage page =
      open("acs --unloaded @empty --loaded @loaded --volume 20m3 --center 1.03GHz,1.07GHz --bandwidth 40MHz");
  EXPECT_THAT(page.titles(), ElementsAre("Absorption cross section", "Decay time", "Quality factor",
                                         "Profile, unloaded", "Profile, loaded"));
  const SeenFigure& cross_section = page.figures.front();
  EXPECT_THAT(cross_section.axes, ElementsAre("Frequency (GHz)", "Cross section (m²)"));
  EXPECT_THAT(cross_section.y, ElementsAre(AllOf(Gt(0.03), Lt(0.05)), AllOf(Gt(0.05), Lt(0.07))));
  EXPECT_THAT(cross_section.caption, HasSubstr("95 % interval"));
}

TEST_F(ReportInBrowser, FieldAgainstFrequency) {
  simulate("run");
  const SeenPage page = open("field --run @run --bandwidth 30MHz --volume 20m3 --acs 0.05m2 --target 100V/m");
  EXPECT_THAT(page.titles(), ElementsAre("Field for 1 W", "Power for 100 V/m"));
  EXPECT_THAT(page.figures.front().curves,
              IsSupersetOf({"loaded maximum", "loaded mean", "unloaded maximum", "unloaded mean"}));
  EXPECT_THAT(page.figures.front().caption, HasSubstr("5 % to 95 % of tests"));
}

TEST_F(ReportInBrowser, FieldOfOneDecayTime) {
  const SeenPage page = open("field --tau 1us --volume 20m3 --power 4W");
  const SeenFigure& figure = page.figure("Field against power");
  EXPECT_THAT(figure.scales, Each("logarithmic"));
  ASSERT_THAT(figure.readout, ElementsAre(StartsWith("Net power: "), StartsWith("maximum: "), StartsWith("mean: ")));
  const std::string power = figure.readout[0].substr(11, figure.readout[0].size() - 13);
  const double field_v_m = run("field --tau 1us --volume 20m3 --format csv --power " + power).numbers("e_mean_v_m")[0];
  EXPECT_NEAR(std::stod(figure.readout[2].substr(6)) * (figure.readout[2].ends_with("kV/m") ? 1e3 : 1), field_v_m,
              1e-3 * field_v_m);
}

TEST_F(ReportInBrowser, Chamber) {
  simulate("run");
  EXPECT_THAT(
      open("chamber @run --volume 20m3 --bandwidth 20MHz").titles(),
      ElementsAre("Quality factor", "Rician K-factor", "Enhanced backscatter", "Efficiency of antenna 1",
                  "Efficiency of antenna 2", "Decay time", "Coherence bandwidth",
                  "Correlation of neighbouring positions", "Independent positions", "Rayleigh test", "Modal overlap"));
}

TEST_F(ReportInBrowser, Modes) {
  oracle::ResonantSweep sweep =
      oracle::random_cavity({.modes = 12, .points = 2001, .modal_overlap = 0.1, .poisson = false});
  sweep.measure(0, 1e-3, 1);
  std::ostringstream text;
  text.precision(12);
  text << "# Hz S RI R 50\n";
  for (std::size_t i = 0; i < sweep.samples.size(); ++i) {
    text << sweep.frequencies_hz[i] << ' ' << sweep.samples[i].real() << ' ' << sweep.samples[i].imag() << '\n';
  }
  folder.write("box.s1p", text.str());
  const SeenPage page = open("modes @box.s1p");
  EXPECT_THAT(page.titles(),
              ElementsAre("Sweep and fit", "What the fit leaves", "Modal Q", "Coupling", "Modal overlap"));
  EXPECT_THAT(page.figure("Sweep and fit").curves, IsSupersetOf({"measured", "fit", "resonance"}));
  EXPECT_THAT(page.figure("Sweep and fit").axes, ElementsAre("Frequency (GHz)", "|S11| (dB)"));
  EXPECT_THAT(page.figure("Modal Q").curves, IsSupersetOf({"loaded", "unloaded"}));
}

TEST_F(ReportInBrowser, Balance) {
  fs::copy(test::source_folder() / "examples/equipment-bay.toml", folder.path());
  const SeenPage page = open("balance @equipment-bay.toml --frequency 2GHz:5GHz:1GHz");
  EXPECT_THAT(page.titles(), ElementsAre("Q by loss", "Modal overlap", "Shielding", "Field"));
  EXPECT_THAT(page.figure("Q by loss").choices, ElementsAre("bay", "box"));
  EXPECT_THAT(page.figure("Q by loss").curves, IsSupersetOf({"total", "window", "seam"}));
  EXPECT_THAT(page.figure("Q by loss").scales, ElementsAre("linear", "logarithmic"));
  EXPECT_THAT(page.figure("Modal overlap").curves, IsSupersetOf({"bay", "box"}));
}

TEST_F(ReportInBrowser, ShieldingWithMethodsOverlaid) {
  const SeenPage page = open(
      "shielding --dimensions 300x120x300mm --slot 50x5mm --frequency 0.2GHz:1.2GHz:20MHz --method modal,line,balance "
      "--conductivity 3.5e7 --point 150,60,150mm --point 100,60,200mm --trace-from 175,60,140mm --trace-to "
      "275,60,140mm "
      "--trace-width 1mm --substrate 1.5mm --permittivity 4.7");
  EXPECT_THAT(page.titles(), ElementsAre("Electric shielding", "Magnetic shielding", "Voltage at the trace's start",
                                         "Voltage at the trace's end"));
  // So small a box is under-moded, which makes the power balance doubtful.
  for (const SeenFigure& figure : page.figures)
    EXPECT_THAT(figure.curves, ElementsAre("modal", "line", "balance", "modal, between the steps",
                                           "line, between the steps", "doubtful"));
  EXPECT_THAT(page.figures.front().choices, SizeIs(2));
  EXPECT_THAT(page.figures.front().readout, Contains(EndsWith("under_moded")));
  EXPECT_THAT(page.figures.back().axes, ElementsAre("Frequency (GHz)", "Voltage (dBV)"));
}

TEST_F(ReportInBrowser, LeakageWithAMeasurement) {
  simulate("closed");
  simulate("open", "--acs 0.05m2 --seed 2");
  const SeenPage page = open(
      "leakage --volume 20m3 --absorber 0.05m2 --frequency 1.025GHz,1.075GHz --samples 500 --modes 64 --closed @closed "
      "--open @open");
  EXPECT_THAT(page.titles(),
              ElementsAre("Density of Q", "Cumulative distribution", "Q against frequency", "Measured Q"));
  for (const char* title : {"Density of Q", "Cumulative distribution"}) {
    EXPECT_THAT(page.figure(title).curves, ElementsAre("simulated", "measured"));
    EXPECT_THAT(page.figure(title).choices, ElementsAre("1.025 GHz", "1.075 GHz", "all, pooled"));
  }
  EXPECT_THAT(page.figure("Density of Q").caption, StartsWith("1000 simulated values"));
}

TEST_F(ReportInBrowser, Goe) {
  const SeenPage page = open("goe --size 32 --samples 200");
  EXPECT_THAT(page.figure("Spacing of neighbouring levels").curves, ElementsAre("simulated", "Wigner surmise"));
  EXPECT_THAT(page.figure("Ratio of neighbouring spacings").curves, ElementsAre("simulated", "3 × 3 surmise"));
}

TEST_F(ReportInBrowser, Impedance) {
  const SeenPage page = open("impedance --alpha 2 --ports 2 --modes 64 --samples 500");
  EXPECT_THAT(page.figures, SizeIs(10));
  EXPECT_THAT(page.figure("Im z, off the diagonal").curves, ElementsAre("simulated", "normal limit of large α"));
}

TEST_F(ReportInBrowser, BatchListsFailuresFirst) {
  simulate("archive/a");
  simulate("archive/c", "--seed 2");
  folder.write("archive/b/1.s2p", "# Hz S RI R 50\n1 2 3\n");
  const SeenPage page = open("batch @archive -o @results --bandwidth 50MHz", 3);
  EXPECT_THAT(page.first_cells, ElementsAre("b", "a", "c"));
  EXPECT_THAT(page.texts, Contains(HasSubstr("1.s2p:2:")));
  EXPECT_THAT(page.figure("Decay time").curves, ElementsAre("a", "c"));
}

TEST_F(ReportInBrowser, AnotherCommandGivesAPageOfTables) {
  simulate("run");
  const SeenPage page = open("info @run");
  EXPECT_THAT(page.figures, IsEmpty());
  EXPECT_EQ(page.scripts, 0);
  EXPECT_THAT(page.texts, Contains("1001"));
}

TEST_F(ReportInBrowser, FileNamesStayText) {
  // A name cannot hold a slash, but a path can: the folder "<" holds "script>...".
  const std::string name = "</script><b>\"'&amp;\\<!--";
  simulate("archive/" + name + "\xE9\x1B");
  const std::string shown = name + "é\uFFFD";
  const SeenPage page = open("batch @archive -o @results --bandwidth 50MHz");
  EXPECT_THAT(page.first_cells, ElementsAre(shown));
  EXPECT_THAT(page.figure("Decay time").curves, ElementsAre(shown));
  EXPECT_THAT(page.tags, Not(Contains("b")));
  EXPECT_EQ(page.scripts, 3);
  EXPECT_THAT(open("decay @archive/" + name + "\xE9\x1B").title, EndsWith(shown));
}

TEST_F(ReportInBrowser, TheTitleTheNoteAndTheCommandStayText) {
  const SeenPage page = open("goe --size 32 --samples 200 --title <b>Hall&amp; --note </p><i>it's --date");
  EXPECT_EQ(page.title, "<b>Hall&amp;");
  EXPECT_THAT(page.tags, AllOf(Not(Contains("b")), Not(Contains("i"))));
  EXPECT_THAT(page.texts, Contains("</p><i>it's"));
  EXPECT_THAT(page.texts, Contains(MatchesRegex("cavistat goe · 2[0-9]{3}-[0-9]{2}-[0-9]{2} .*")));
  EXPECT_THAT(
      page.texts,
      Contains(StartsWith(R"(cavistat goe --size 32 --samples 200 --title '<b>Hall&amp;' --note '</p><i>it'\''s')")));
  EXPECT_THAT(open("goe --size 32 --samples 200").texts, Contains("cavistat goe"));
}

TEST_F(ReportInBrowser, TheProbeNoticesABrokenPage) {
  ASSERT_EQ(run("goe --size 32 --samples 200 --report @report.html").status, 0);
  std::string html = test::read_file(folder / "report.html");
  html.insert(html.rfind("</body>"), "<script>drawBars = () => {}; missing();</script>");
  const SeenPage page = test::open_in_browser(html);
  EXPECT_THAT(page.errors, Contains(HasSubstr("missing is not defined")).Times(2));  // by the page and by the console
  EXPECT_THAT(page.figures.at(0).ink, ElementsAre(0, Gt(0)));
}

}  // namespace
}  // namespace cavistat::report_test
