#include "cavistat/core/grid.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>

namespace cavistat::grid_test {
namespace {

using testing::ElementsAre;

std::vector<double> even(double start, double step, int count) {
  std::vector<double> axis;
  axis.reserve(count);
  for (int i = 0; i < count; ++i) axis.push_back(start + step * i);
  return axis;
}

std::vector<std::size_t> counts(const std::vector<double>& axis) {
  std::vector<std::size_t> result;
  for (const Segment& segment : even_segments(axis)) result.push_back(segment.count);
  return result;
}

TEST(Grid, FrequenciesRoundedInPrintAreOneSegment) {
  for (const char* format : {"{:.6f}", "{:.6e}", "{:.7g}"}) {
    std::vector<double> axis = even(0.98e9, 6243.7, 10'001);
    for (double& value : axis) value = std::stod(fmt::format(fmt::runtime(format), value / 1e9)) * 1e9;
    ASSERT_THAT(counts(axis), ElementsAre(10'001)) << format;
    EXPECT_NEAR(even_segments(axis)[0].step, 6243.7, 0.1);
  }
}

TEST(Grid, FrequenciesCutToWholeHertzOrToSinglePrecisionAreOneSegment) {
  std::vector<double> cut = even(10e6, 490e6 / 4500, 4501);
  for (double& value : cut) value = std::floor(value);
  EXPECT_THAT(counts(cut), ElementsAre(4501));
  std::vector<double> single = even(5e9, 10e3, 2001);
  for (double& value : single) value = static_cast<float>(value);
  EXPECT_THAT(counts(single), ElementsAre(2001));
}

TEST(Grid, TheGridsOwnRoundnessDoesNotExcuseAMissingRow) {
  std::vector<double> axis = even(1e9, 1e6, 200);
  axis.erase(axis.begin() + 120);
  EXPECT_THAT(counts(axis), ElementsAre(120, 79));
}

TEST(Grid, SegmentsEndWhereTheStepChangesOrAFrequencyRepeats) {
  std::vector<double> axis = even(1e9, 1e6, 101);
  for (const double value : even(1.1e9, 1e6, 51)) axis.push_back(value);
  for (const double value : even(1.152e9, 2e6, 30)) axis.push_back(value);
  EXPECT_THAT(counts(axis), ElementsAre(101, 51, 30));
  EXPECT_DOUBLE_EQ(even_segments(axis)[2].stop(), 1.21e9);
}

TEST(Grid, ALogarithmicSweepHasNoLongSegment) {
  std::vector<double> axis = even(6, 0.002, 1501);
  for (double& value : axis) value = std::pow(10, value);
  EXPECT_THAT(counts(axis), testing::Each(testing::Lt(16)));
}

}  // namespace
}  // namespace cavistat::grid_test
