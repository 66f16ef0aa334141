#include "cavistat/core/curve.hpp"

#include "cavistat/core/error.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::curve_test {
namespace {

using testing::HasSubstr;
using testing::IsNan;

Table decay_result() {
  Table table;
  table.add("frequency_hz", "Hz", std::vector<std::int64_t>{200, 100, 300, 400});
  table.add("tau_s", "s", std::vector<double>{4, 2, no_value, 8});
  table.add("tau_u_s", "s", std::vector<double>{0.3, 0.1, no_value, 0.1});
  table.add("bandwidth_hz", "Hz", std::vector<double>(4, 20));
  table.add("status", "", std::vector<std::string>{"curved", "ok", "noisy", "ok"});
  return table;
}

TEST(Curve, InterpolatesAndCarriesDoubt) {
  const Curve curve = Curve::from_table(decay_result(), "tau", "s", "decay.csv");
  EXPECT_EQ(curve.at(100).status, "ok");
  EXPECT_DOUBLE_EQ(curve.at(125).value, 2.5);
  EXPECT_DOUBLE_EQ(curve.at(125).u, 0.15);
  EXPECT_EQ(curve.at(125).status, "curved");
}

TEST(Curve, ReachesOneBandwidthPastItsEndsAndIntoGaps) {
  const Curve curve = Curve::from_table(decay_result(), "tau", "s", "decay.csv");
  EXPECT_EQ(curve.at(85).value, 2);
  EXPECT_EQ(curve.at(385).value, 8);
  EXPECT_THAT(curve.at(430).value, IsNan());
  EXPECT_EQ(curve.at(430).status, "outside_range");
  EXPECT_THAT(curve.at(290).value, IsNan());
  EXPECT_EQ(curve.at(290).status, "noisy");
}

TEST(Curve, OneRowWithNoFrequencyHoldsEverywhere) {
  Table table;
  table.add("tau_s", "s", std::vector{3.0});
  EXPECT_EQ(Curve::from_table(table, "tau", "s", "decay.csv").at(1e9).value, 3);
}

TEST(Curve, AQuantitysOwnStatusGoesBeforeThatOfItsRow) {
  Table table;
  for (const char* name : {"tau_s", "tau_loaded_s", "tau_unloaded_s"}) table.add(name, "s", std::vector{3.0});
  table.add("status", "", std::vector<std::string>{"ok"});
  table.add("tau_status", "", std::vector<std::string>{"narrow_band"});
  table.add("tau_loaded_status", "", std::vector<std::string>{"coarse_step"});
  EXPECT_EQ(Curve::from_table(table, "tau", "s", "").at(1).status, "narrow_band");
  EXPECT_EQ(Curve::from_table(table, "tau_loaded", "s", "").at(1).status, "coarse_step");
  EXPECT_EQ(Curve::from_table(table, "tau_unloaded", "s", "").at(1).status, "ok");
}

TEST(Curve, NamesTheFileAndWhatItLacks) {
  const auto message_for = [](const Table& table) {
    return test::message_of<InputError>([&] { Curve::from_table(table, "tau", "s", "old.csv"); });
  };
  EXPECT_EQ(message_for(Table()), "old.csv: it has no column tau_s");
  Table table = decay_result();
  table.columns[0].values = std::vector<double>{1, 1, 2, 3};
  EXPECT_THAT(message_for(table), HasSubstr("two values"));
  table.columns[0].values = std::vector<double>{1, no_value, 2, 3};
  EXPECT_THAT(message_for(table), HasSubstr("row 2 of 4"));
  table.columns[1].values = std::vector<std::string>(4, "long");
  EXPECT_THAT(message_for(table), HasSubstr("tau_s must hold numbers"));
}

}  // namespace
}  // namespace cavistat::curve_test
