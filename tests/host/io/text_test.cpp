// The fast paths of the readers against the C library, on every instruction set that this machine has.
#include <fmt/core.h>
#include <hwy/targets.h>
#include <regex.h>

#include <algorithm>
#include <cstdlib>
#include <numbers>

#include "cavistat/io/formats/polar.hpp"
#include "cavistat/io/sources/natural_order.hpp"
#include "cavistat/io/text/encoding.hpp"
#include "cavistat/io/text/row.hpp"
#include "tests/support/sweep_files.hpp"

namespace cavistat::test::text_test {
namespace {

class OnEveryTarget : public testing::TestWithParam<std::int64_t> {
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};
INSTANTIATE_TEST_SUITE_P(Simd, OnEveryTarget, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return std::string(hwy::TargetName(target.param)); });

std::string random_number(Dice& dice) {
  const auto digits = [&](std::size_t most) {
    std::string text(1 + dice.below(most), '0');
    for (char& digit : text) digit = static_cast<char>('0' + dice.below(10));
    return text;
  };
  std::string text = dice.one_of({"", "-", "+"}) + digits(dice.coin() ? 2 : 20);
  if (dice.below(4) > 0) text += "." + digits(dice.coin() ? 9 : 20);
  if (dice.coin()) text += dice.one_of({"e", "E", "e-", "E+", "e-00"}) + digits(2);
  return text;
}

const std::string padding(200, '\n');

TEST_P(OnEveryTarget, NumbersAreRoundedAsByStrtod) {
  Dice dice(1);
  io::Row row;
  for (int trial = 0; trial < 1500; ++trial) {
    std::vector<std::string> numbers(1 + dice.below(12));
    const io::Punctuation punctuation = dice.coin() ? io::Punctuation{} : io::Punctuation{';', ','};
    std::string text;
    for (std::string& number : numbers) text += (number = random_number(dice)) + punctuation.separator;
    std::ranges::replace(text, '.', punctuation.decimal_mark);
    text += padding;
    io::Lines lines("", text);
    ASSERT_TRUE(row.take_plain(lines, punctuation)) << text;
    ASSERT_EQ(row.size(), numbers.size()) << text;
    for (std::size_t index = 0; index < numbers.size(); ++index) {
      ASSERT_EQ(row.number(index, lines), std::strtod(numbers[index].c_str(), nullptr)) << numbers[index];
    }
  }
}

TEST(PlainNumber, NumbersNextToHalfWayBetweenTwoDoublesAreRoundedAsByStrtod) {
  Dice dice(4);
  io::Row row;
  for (int trial = 0; trial < 20000; ++trial) {
    const double below = dice.between(0, 1) * std::pow(10.0, dice.between(-6, 3));
    const long double middle = (static_cast<long double>(below) + std::nextafter(below, 1e9)) / 2;
    const std::string text = (dice.coin() ? fmt::format("{:.18e}", middle) : fmt::format("{:.18g}", middle)) + padding;
    io::Lines lines("", text);
    ASSERT_TRUE(row.take_plain(lines, {}));
    ASSERT_EQ(row.number(0, lines), std::strtod(text.c_str(), nullptr)) << text;
  }
}

TEST_P(OnEveryTarget, ARowIsPlainExactlyIfItMatchesTheGrammar) {
  const std::string number = "[-+]?[0-9]+(\\.[0-9]+)?([eE][-+]?[0-9]+)?";
  Dice dice(2);
  for (const char separator : {' ', ','}) {
    const std::string pattern = separator == ' ' ? "^ *N( +N)* *$" : "^ *N(, *N)*,? *$";
    regex_t grammar;
    ASSERT_EQ(regcomp(&grammar, replaced(pattern, "N", number).c_str(), REG_EXTENDED | REG_NOSUB), 0);
    int refused = 0;
    for (int trial = 0; trial < 2000; ++trial) {
      std::string line = random_number(dice);
      for (std::size_t more = dice.below(10); more > 0; --more) line += separator + random_number(dice);
      line.replace(dice.below(line.size()), dice.below(2), dice.one_of({"", ".", "e", "-", "+", " ", ",", "7", "x"}));
      const std::string text = line + padding;
      io::Lines lines("", text);
      const bool plain = io::Row().take_plain(lines, {separator, '.'});
      EXPECT_EQ(plain, regexec(&grammar, line.c_str(), 0, nullptr, 0) == 0) << line;
      refused += plain ? 0 : 1;
    }
    regfree(&grammar);
    EXPECT_GT(refused, 500);
    EXPECT_LT(refused, 1500);
  }
}

TEST_P(OnEveryTarget, PolarValuesMatchLongDoubleArithmetic) {
  Dice dice(3);
  std::vector<double> decibels(1001);
  std::vector<double> degrees(decibels.size());
  for (double& value : decibels) value = dice.between(-120, 20);
  for (double& value : degrees) value = dice.between(-2000, 2000);
  const std::vector<Complex> values = io::to_complex(decibels, degrees, io::PairForm::decibels_degrees);
  for (std::size_t index = 0; index < values.size(); ++index) {
    const auto exact =
        std::polar(std::pow(10.0L, decibels[index] / 20.0L), degrees[index] * std::numbers::pi_v<long double> / 180);
    ASSERT_LT(std::abs(std::complex<long double>(values[index]) - exact), 3e-15L * std::abs(exact)) << index;
  }
  EXPECT_EQ(
      io::to_complex(std::vector(4, 2.0), std::vector{90.0, 180.0, -90.0, 720.0}, io::PairForm::magnitude_degrees),
      (std::vector<Complex>{{0, 2}, {-2, 0}, {0, -2}, {2, 0}}));
}

TEST(Encoding, LegacyBytesBecomeValidUtf8) {
  EXPECT_EQ(io::as_utf8("5 \xB5s, 9\xB0, \u00E9\U0001F4E1"), "5 \u00B5s, 9\u00B0, \u00E9\U0001F4E1");
  EXPECT_EQ(io::as_utf8("\xED\xA0\x80\xC3"), "\u00ED\u00A0\u0080\u00C3");  // a surrogate, and half a character
}

TEST(NaturalOrder, ComparesNumbersByValue) {
  const std::vector<std::string> ordered{"a/z",  "a b",   "pos02",  "pos2",
                                         "Pos3", "pos10", "pos10b", "pos99999999999999999999999"};
  for (std::size_t first = 0; first < ordered.size(); ++first) {
    for (std::size_t second = 0; second < ordered.size(); ++second) {
      EXPECT_EQ(io::naturally_before(ordered[first], ordered[second]), first < second)
          << ordered[first] << " " << ordered[second];
    }
  }
}

}  // namespace
}  // namespace cavistat::test::text_test
