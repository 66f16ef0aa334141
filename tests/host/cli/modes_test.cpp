#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "tests/support/program.hpp"

namespace cavistat::modes_test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

test::Outcome modes(std::vector<std::string> words) {
  words.insert(words.begin(), {"modes", "--format", "csv"});
  return test::run_program(words);
}

void expect_published(const test::Outcome& outcome, double frequency_hz, double loaded_q, double unloaded_q) {
  EXPECT_THAT(outcome.numbers("frequency_hz"), ElementsAre(DoubleNear(frequency_hz, 0.01 * frequency_hz / loaded_q)));
  EXPECT_THAT(outcome.numbers("q_loaded"), ElementsAre(DoubleNear(loaded_q, 0.003 * loaded_q)));
  EXPECT_THAT(outcome.numbers("q_unloaded"), ElementsAre(DoubleNear(unloaded_q, 0.003 * unloaded_q)));
  EXPECT_THAT(outcome.texts("status"), ElementsAre("ok"));
}

// The resonators of A. Gregory, NPL Report MAT 58.
TEST(ModesCommand, GivesThePublishedQOfTheNplResonators) {
  SKIP_WITHOUT_MEASURED_DATA();
  const auto folder = test::measured_data() / "resonators";
  for (const char* fit : {"complex", "power"}) {
    SCOPED_TRACE(fit);
    expect_published(modes({folder / "Table6c27.txt", "--fit", fit}), 3.652938e9, 708, 862);
    expect_published(modes({folder / "Figure6b.txt", "--fit", fit, "--param", "S21", "--thru", "0.874"}), 3.987848e9,
                     7454, 7546);
    expect_published(modes({folder / "Figure6b.txt", "--fit", fit, "--thru", "-1.17dB"}), 3.987848e9, 7454, 7546);
  }
}

// A shielded room, measured by the UC Davis Dark E-field Radio group. No Q is published for these modes, but the two
// fits use different data and must agree where both are sure.
TEST(ModesCommand, TheTwoFitsAgreeOnAMeasuredRoom) {
  SKIP_WITHOUT_MEASURED_DATA();
  const auto fit = [](const char* name) {
    return modes({test::measured_data() / "room/bicone", "--band", "50MHz:120MHz", "--fit", name});
  };
  const auto sharp_modes = [](const test::Outcome& outcome) {
    std::vector<std::tuple<std::string, double, double>> found;
    const auto positions = outcome.texts("position");
    const auto statuses = outcome.texts("status");
    const auto frequencies_hz = outcome.numbers("frequency_hz");
    const auto qs = outcome.numbers("q_loaded");
    for (std::size_t i = 0; i < qs.size(); ++i) {
      if (statuses[i] == "ok" && qs[i] > 50) found.emplace_back(positions[i], frequencies_hz[i], qs[i]);
    }
    return found;
  };
  const auto from_power = sharp_modes(fit("power"));
  std::vector<double> differences;
  for (const auto& [position, frequency_hz, q] : sharp_modes(fit("complex"))) {
    for (const auto& [other_position, other_hz, other_q] : from_power) {
      if (position == other_position && std::abs(other_hz / frequency_hz - 1) < 0.25 / q)
        differences.push_back(std::abs(other_q / q - 1));
    }
  }
  ASSERT_GT(differences.size(), 30U);
  std::ranges::sort(differences);
  std::printf("%zu modes, median difference in Q %.2f %%\n", differences.size(),
              100 * differences[differences.size() / 2]);
  EXPECT_LT(differences[differences.size() / 2], 0.02);
}

void expect_room_modes(const std::filesystem::path& sweep, const std::vector<std::pair<double, double>>& mhz_and_q) {
  const test::ScratchFolder folder;
  for (const char* band : {"1MHz:1GHz", "50MHz:120MHz", "80MHz:140MHz", "30MHz:200MHz"}) {
    SCOPED_TRACE(band);
    const test::Outcome outcome = modes({sweep, "--band", band, "--positions", folder / "positions.csv"});
    EXPECT_LT((test::Outcome{0, test::read_file(folder / "positions.csv"), ""}.numbers("misfit_db").at(0)), 0.1);
    const auto frequencies_hz = outcome.numbers("frequency_hz");
    const auto qs = outcome.numbers("q_loaded");
    const auto statuses = outcome.texts("status");
    for (const auto& [mhz, q] : mhz_and_q) {
      std::vector<std::string> matches;
      for (std::size_t i = 0; i < qs.size(); ++i) {
        if (std::abs(frequencies_hz[i] / 1e6 - mhz) < 0.1 * mhz / q && std::abs(qs[i] / q - 1) < 0.05)
          matches.push_back(statuses[i]);
      }
      EXPECT_THAT(matches, ElementsAre("ok")) << mhz << " MHz";
    }
  }
}

// The values are those of scikit-rf's vector fitting.
TEST(ModesCommand, FindsTheSameModesOfAMeasuredRoomInAnyBand) {
  SKIP_WITHOUT_MEASURED_DATA();
  expect_room_modes(test::measured_data() / "room/bicone/S11Data_4-25-23_10-500MHz_Pos1_10Avg.csv",
                    {{87.95, 202}, {88.92, 61}, {104.64, 58}, {113.53, 119}, {114.95, 55}});
}

TEST(ModesCommand, WithholdsTheOverlapOfAnOverModedCavityAndComparesItsQ) {
  const test::ScratchFolder folder;
  ASSERT_EQ(test::run_program(
                {"simulate", folder / "run", "--tau", "1.5us", "--volume", "80", "--positions", "4", "--points", "801"})
                .status,
            0);
  const test::Outcome outcome = modes({folder / "run", "--dimensions", "4x4x5m", "--conductivity", "1e6",
                                       "--comparison", folder / "q.csv", "--report", folder / "q.html"});
  EXPECT_THAT(outcome.texts("status"), testing::Each("overmoded"));
  EXPECT_THAT(outcome.err, testing::AllOf(HasSubstr("`decay`"), HasSubstr("searched S11")));
  EXPECT_THAT(test::read_file(folder / "q.html"), HasSubstr("Modal, decay and predicted Q"));
  const test::Outcome comparison{0, test::read_file(folder / "q.csv"), ""};
  // 3 V / (2 A delta), with a skin depth of 15.9 um at 1 GHz; and 16 pi^2 V / lambda^3 for the antenna.
  const double walls_q = 3 * 80 / (2 * 112 * 15.915e-6);
  EXPECT_NEAR(comparison.numbers("q_predicted_unloaded").at(0) / walls_q, 1, 1e-3);
  EXPECT_NEAR(comparison.numbers("q_predicted").at(0) * (1 / walls_q + 1 / 468'870.0), 1, 1e-3);
  std::vector<double> overlaps = comparison.numbers("modal_overlap_decay");
  std::erase_if(overlaps, [](double overlap) { return std::isnan(overlap); });
  EXPECT_THAT(overlaps, testing::AllOf(testing::Not(testing::IsEmpty()), testing::Each(DoubleNear(8.2, 1.5))));
  EXPECT_THAT(modes({folder / "run", "--aperture", "10x5cm"}).err, HasSubstr("needs the cavity's size"));
}

TEST(ModesCommand, SearchesPastAFillerOfOnes) {
  const test::ScratchFolder folder;
  std::string text = "# MHz S RI R 50\n";
  for (int i = -50; i <= 50; ++i) {
    const std::complex<double> notch = 1.0 - 0.5 / std::complex(1.0, 0.2 * i);
    text += std::to_string(1000 + 0.1 * i) + " 1 0 " + std::to_string(notch.real()) + " " +
            std::to_string(notch.imag()) + " 1 0 1 0\n";
  }
  const test::Outcome outcome = modes({folder.write("notch.s2p", text)});
  EXPECT_THAT(outcome.numbers("q_unloaded"), ElementsAre(DoubleNear(2000, 2)));
  EXPECT_THAT(outcome.err, HasSubstr("searched S21"));
}

TEST(ModesCommand, FitsAMagnitudeOnlyFileWithinABand) {
  const test::ScratchFolder folder;
  std::string text = "frequency_mhz,s11_db\n";
  for (int i = 0; i <= 1000; ++i) {
    const double frequency_mhz = 950 + 0.2 * i;
    std::complex<double> reflection = 1;
    for (const double centre_mhz : {1000, 1100}) {
      reflection *= std::complex(frequency_mhz - centre_mhz, -0.5) / std::complex(frequency_mhz - centre_mhz, -1.0);
    }
    text += std::to_string(frequency_mhz) + "," + std::to_string(20 * std::log10(std::abs(reflection))) + "\n";
  }
  const std::string file = folder.write("scalar.csv", text);
  EXPECT_THAT(modes({file}).numbers("q_loaded"), ElementsAre(DoubleNear(500, 0.5), DoubleNear(550, 0.5)));
  const test::Outcome upper = modes({file, "--band", "1.05GHz:1.2GHz", "--curve", folder / "curve.csv"});
  EXPECT_THAT(upper.numbers("coupling"), ElementsAre(DoubleNear(1 / 3.0, 1e-3)));
  const test::Outcome curve{0, test::read_file(folder / "curve.csv"), ""};
  EXPECT_NEAR(curve.numbers("fitted_db").at(250), -6.02, 0.01);
  const test::Outcome refused = modes({file, "--fit", "complex"});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, HasSubstr("use --fit power"));
}

}  // namespace
}  // namespace cavistat::modes_test
