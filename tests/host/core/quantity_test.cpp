#include "cavistat/core/quantity.hpp"

#include <numbers>

#include "cavistat/core/error.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::quantity_test {
namespace {

using test::message_of;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(Quantity, PrefixedValuesEqualTheirDecimalSiForm) {
  EXPECT_EQ(parse_quantity("3GHz", Unit::hertz), 3e9);
  EXPECT_EQ(parse_quantity("1.5us", Unit::second), 1.5e-6);
  EXPECT_EQ(parse_quantity(" 1.5 µs ", Unit::second), 1.5e-6);
  EXPECT_EQ(parse_quantity("0.41mm", Unit::metre), 0.00041);
  EXPECT_EQ(parse_quantity("1e-7GHz", Unit::hertz), 100);
  EXPECT_EQ(parse_quantity("+100V/m", Unit::volt_per_metre), 100);
  EXPECT_EQ(parse_quantity("2e9", Unit::hertz), 2e9);
}

TEST(Quantity, LevelsAndAnglesBecomeSi) {
  EXPECT_DOUBLE_EQ(parse_quantity("30dBm", Unit::watt), 1);
  EXPECT_DOUBLE_EQ(parse_quantity("120dBuV/m", Unit::volt_per_metre), 1);
  EXPECT_DOUBLE_EQ(parse_quantity("-10dB", Unit::ratio), 0.1);
  EXPECT_DOUBLE_EQ(parse_quantity("10%", Unit::ratio), 0.1);
  EXPECT_DOUBLE_EQ(parse_quantity("90deg", Unit::radian), std::numbers::pi / 2);
  EXPECT_EQ(parse_quantity("50dB", Unit::decibel), 50);
}

TEST(Quantity, LetterCaseIsFreeWhereItCannotBeMisread) {
  for (const char* text : {"3ghz", "3 Ghz", "3GHZ", "3000mhz", "3000 Mhz", "3e6KHz"}) {
    EXPECT_EQ(parse_quantity(text, Unit::hertz), 3e9) << text;
  }
  EXPECT_DOUBLE_EQ(parse_quantity("30dbm", Unit::watt), 1);
  EXPECT_EQ(parse_quantity("2mw", Unit::watt), 2e-3);
  EXPECT_THROW(parse_quantity("2MW", Unit::watt), UsageError);
  EXPECT_THROW(parse_quantity("2MV/m", Unit::volt_per_metre), UsageError);
  EXPECT_THROW(parse_quantity("2mohm", Unit::ohm), UsageError);
  EXPECT_THROW(parse_quantity("2M", Unit::metre), UsageError);
  EXPECT_THROW(parse_quantity("2Gb", Unit::byte), UsageError);
}

TEST(Quantity, AMistypedUnitGetsASuggestion) {
  EXPECT_THAT(message_of<UsageError>([] { parse_quantity("3GHx", Unit::hertz); }), HasSubstr("did you mean 'GHz'"));
  EXPECT_THAT(message_of<UsageError>([] { parse_quantity("3mHz", Unit::hertz); }), HasSubstr("did you mean 'MHz'"));
  EXPECT_THAT(message_of<UsageError>([] { parse_quantity("1,5us", Unit::second); }), HasSubstr("not a comma"));
}

TEST(Quantity, WhatIsNoFiniteNumberIsRefused) {
  for (const char* text : {"", "GHz", "nan", "inf", "1e999", "1e308GHz", "3us"}) {
    EXPECT_THROW(parse_quantity(text, Unit::hertz), UsageError) << text;
  }
  EXPECT_THROW(parse_quantity("9999dBm", Unit::watt), UsageError);
}

TEST(Quantity, AUnitOnTheLastValueHoldsForAll) {
  EXPECT_THAT(parse_size("300x120x300mm", 3), ElementsAre(0.3, 0.12, 0.3));
  EXPECT_THAT(parse_size("1m X 20cm", 2), ElementsAre(1, 0.2));
  EXPECT_THAT(parse_tuple("225,60,140mm", ',', Unit::metre), ElementsAre(0.225, 0.06, 0.14));
  EXPECT_THROW(parse_size("300x120mm", 3), UsageError);
  EXPECT_THROW(parse_size("300x0x1mm", 3), UsageError);
}

TEST(Quantity, RangesIncludeBothEnds) {
  const std::vector<double> range = parse_list("1GHz:6GHz:10MHz", Unit::hertz);
  EXPECT_EQ(range.size(), 501);
  EXPECT_EQ(range.back(), 6e9);
  EXPECT_EQ(parse_list("0.1:0.3:0.1", Unit::none).back(), 0.3);
  EXPECT_THAT(parse_list("80MHz,1:2:1GHz", Unit::hertz), ElementsAre(80e6, 1e9, 2e9));
  for (const char* text : {"2GHz:1GHz:1MHz", "1GHz:2GHz", "1GHz:2GHz:0", "1GHz:6GHz:10", "1GHz,,2GHz"}) {
    EXPECT_THROW(parse_list(text, Unit::hertz), UsageError) << text;
  }
}

TEST(Quantity, CountsAreWholeNumbers) {
  EXPECT_EQ(parse_count("1e7"), 10'000'000);
  EXPECT_EQ(parse_count("60k"), 60'000);
  EXPECT_EQ(parse_count("18446744073709551615"), UINT64_MAX);
  for (const char* text : {"-1", "1.5", "3x", "1e30"}) EXPECT_THROW(parse_count(text), UsageError) << text;
}

TEST(Quantity, FormattingPicksThePrefix) {
  EXPECT_EQ(format_quantity(1.5e-6, Unit::second), "1.5 us");
  EXPECT_EQ(format_quantity(200e6, Unit::hertz), "200 MHz");
  EXPECT_EQ(format_quantity(0.05, Unit::metre), "50 mm");
  EXPECT_EQ(format_quantity(0, Unit::second), "0 s");
  EXPECT_EQ(format_quantity(0.01, Unit::square_metre), "0.01 m2");
}

}  // namespace
}  // namespace cavistat::quantity_test
