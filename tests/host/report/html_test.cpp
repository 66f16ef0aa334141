// The report's text, without a browser: thinning, size, axes, tables and escaping.
#include "cavistat/report/html.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <random>

#include "cavistat/report/escape.hpp"
#include "cavistat/report/html/thinning.hpp"
#include "cavistat/report/units.hpp"

namespace cavistat::html_test {
namespace {

using namespace testing;
using html::Series;

constexpr std::size_t size_limit = 5'000'000;

std::vector<double> steps(std::size_t count, double start, double step) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = start + step * static_cast<double>(i);
  return values;
}

std::vector<double> noise(std::size_t count, double least, double greatest) {
  std::mt19937 generator(1);
  std::vector<double> values(count);
  for (double& value : values) value = std::uniform_real_distribution(least, greatest)(generator);
  return values;
}

nlohmann::json figures_of(const std::string& page) {
  const std::size_t start = page.find('[', page.find("id=\"figure-data\""));
  return nlohmann::json::parse(page.substr(start, page.find("</script>", start) - start));
}

Table decay_table(std::vector<double> frequencies_hz, std::vector<double> tau_s) {
  Table table("decay");
  table.add("frequency_hz", "Hz", std::move(frequencies_hz));
  table.add("tau_s", "s", std::move(tau_s));
  return table;
}

TEST(Thinning, KeepsEveryPeakDipGapAndDoubtThatStandsApart) {
  constexpr std::size_t count = 50'000;
  for (const std::size_t most : {100, 333, 5000}) {
    Series series{
        "", html::Style::line, steps(count, 0, 1), noise(count, -1, 1), noise(count, -3, -2), noise(count, 2, 3)};
    series.status.assign(count, "ok");
    series.y[7001] = 9;
    series.y[7002] = -9;
    series.y[14'003] = 5;
    series.high[21'005] = 20;
    series.low[21'006] = -20;
    series.status[28'007] = "poor_fit";
    std::fill_n(series.y.begin() + 35'000, 6000, NAN);

    const Series thin = html::thinned(series, most);
    EXPECT_THAT(thin.x.size(), AllOf(Le(most), Gt(most / 3)));
    EXPECT_THAT(thin.x, IsSupersetOf({0, 7001, 7002, 14'003, 21'005, 21'006, 28'007, 49'999}));
    EXPECT_TRUE(std::ranges::is_sorted(thin.x));
    EXPECT_THAT(thin.y, Contains(IsNan()));
    for (std::size_t i = 0; i < thin.x.size(); ++i) {
      const auto place = static_cast<std::size_t>(thin.x[i]);
      ASSERT_THAT(thin.y[i], NanSensitiveDoubleEq(series.y[place]));
      ASSERT_EQ(thin.high[i], series.high[place]);
      ASSERT_EQ(thin.status[i], series.status[place]);
    }
  }
}

TEST(Thinning, ACloudOfPointsKeepsItsMiddleAndItsOutliers) {
  Series cloud{"", html::Style::points, steps(50'000, 0, 1), noise(50'000, 0, 1)};
  cloud.y[12'345] = 7;
  const Series thin = html::thinned(cloud, 2000);
  EXPECT_LE(thin.y.size(), 2000);
  EXPECT_THAT(thin.y, Contains(7));
  EXPECT_GT(std::ranges::count_if(thin.y, [](double y) { return y > 0.25 && y < 0.75; }), 800);
}

TEST(HtmlReport, ALongSweepKeepsItsOnePointResonance) {
  constexpr std::size_t count = 1'000'000;
  std::vector<double> measured_db = noise(count, -1, 0);
  measured_db[654'321] = -42.5;
  Table table("modes");
  Table& curve = table.details.emplace_back("curve");
  curve.add("frequency_hz", "Hz", steps(count, 1e9, 1e3));
  curve.add("measured_db", "dB", measured_db);

  const std::string page = to_html(table);
  EXPECT_LT(page.size(), size_limit);
  const auto plot = figures_of(page).at(0).at("plots").at(0);
  const auto levels = plot["series"][0]["y"].get<std::vector<double>>();
  const auto dip = std::ranges::min_element(levels);
  EXPECT_EQ(*dip, -42.5);
  EXPECT_EQ(plot["series"][0]["x"][dip - levels.begin()], 1.654321);
  EXPECT_THAT(plot["caption"].get<std::string>(), HasSubstr("Thinned from 1000000 points"));
}

TEST(HtmlReport, StaysUnderFiveMegabytesWhenEverythingIsLarge) {
  constexpr std::size_t runs = 150;
  constexpr std::size_t rows_each = 1500;
  const std::string awkward(3000, '<');
  std::vector<std::string> names;
  for (std::size_t run = 0; run < runs; ++run)
    names.resize(names.size() + rows_each, std::to_string(run) + awkward.substr(0, 200));
  Table table("batch");
  table.add("run", "", names);
  table.add("frequency_hz", "Hz", noise(names.size(), 1e9, 2e9));
  for (const char* name : {"tau_s", "tau_u_s", "q", "q_u"}) table.add(name, "", noise(names.size(), 1, 2));
  table.inputs = table.notes = table.warnings = std::vector(2000, awkward);
  for (int i = 0; i < 200; ++i) table.set(std::to_string(i), awkward);
  for (const char* name : {"runs", "second", "third"}) {
    Table& detail = table.details.emplace_back(name);
    std::vector<std::string> statuses(5000, "ok");
    statuses.back() = "failed";
    detail.add("run", "", std::vector(statuses.size(), awkward.substr(0, 100)));
    detail.add("status", "", statuses);
  }

  const std::string page = to_html(table);
  EXPECT_THAT(page.size(), AllOf(Lt(size_limit), Gt(size_limit / 2)));
  EXPECT_THAT(page, AllOf(HasSubstr("<tr class=failed>"), HasSubstr(" of 5000 rows"), HasSubstr(" more</li>")));
  const auto figures = figures_of(page);
  ASSERT_EQ(figures.size(), 2);
  EXPECT_EQ(figures[0]["plots"].size() + figures[0]["leftOut"].get<std::size_t>(), runs);
}

TEST(HtmlReport, EveryKindCopesWithNoColumnsNoRowsAndNoValues) {
  for (const char* name : {"decay", "acs", "field", "chamber", "modes", "balance", "shielding", "leakage", "goe",
                           "impedance", "batch", "other"}) {
    for (const int rows : {-1, 0, 1, 2}) {
      Table table(name);
      for (const char* column : {"frequency_hz", "tau_s", "q", "se_db", "e_mean_v_m", "q_loaded", "q_p50"}) {
        if (rows >= 0) table.add(column, "", std::vector(rows, no_value));
      }
      EXPECT_THAT(to_html(table), AllOf(EndsWith("</html>\n"), Not(HasSubstr("<script")))) << name << ' ' << rows;
    }
  }
}

TEST(HtmlReport, AnAxisIsLogarithmicOnlyIfItsValuesSpreadOverDecades) {
  const auto plot_of = [](const Table& table) { return figures_of(to_html(table))[0]["plots"][0]; };
  const auto stepped = plot_of(decay_table(steps(5, 1e6, 1e9), {1e-8, 1e-7, 1e-6, 1e-5, 1e-4}));
  EXPECT_EQ(stepped["x"]["log"], false);
  EXPECT_EQ(stepped["x"]["unit"], "GHz");
  EXPECT_EQ(stepped["y"]["log"], true);
  EXPECT_EQ(stepped["series"][0]["y"], nlohmann::json({0.01, 0.1, 1, 10, 100}));

  const auto unordered = plot_of(decay_table({1e9, 1e7, 1e8, no_value}, {INFINITY, -1e-6, 1e-4, 1}));
  EXPECT_EQ(unordered["x"]["log"], true);
  EXPECT_EQ(unordered["y"]["log"], false);
  EXPECT_EQ(unordered["series"][0]["x"], nlohmann::json({10, 100, 1000}));
  EXPECT_EQ(unordered["series"][0]["y"], nlohmann::json({-1, 100, nullptr}));
}

TEST(HtmlReport, TheQOfOnePortIsDrawnOnce) {
  Table table("chamber");
  for (const char* column : {"frequency_hz", "q", "q_stirred"}) table.add(column, "", std::vector{1.0, 2.0});
  for (const auto& [parameter, curves] : {std::pair{"S11", 1}, std::pair{"S21", 2}}) {
    table.set("param", std::string(parameter));
    EXPECT_EQ(figures_of(to_html(table))[0]["plots"][0]["series"].size(), curves);
  }
}

TEST(HtmlReport, AFitRangeThatWrapsRoundIsShadedAtBothEnds) {
  Table table = decay_table({1e9}, {1e-6});
  Table& profiles = table.details.emplace_back("profiles");
  profiles.add("frequency_hz", "Hz", std::vector(6, 1e9));
  profiles.add("time_s", "s", steps(6, 0, 1e-6));
  profiles.add("fit_db", "dB", std::vector{-3.0, -4.0, no_value, no_value, -1.0, -2.0});
  const auto spans = figures_of(to_html(table))[0]["plots"][0]["spans"];
  ASSERT_EQ(spans.size(), 2);
  EXPECT_EQ(spans[0]["x"], nlohmann::json({0, 1}));
  EXPECT_EQ(spans[1]["x"], nlohmann::json({4, 5}));
}

TEST(HtmlReport, TablesAndSettingsCarryUnitsAndDoubts) {
  Table table = decay_table({1e9, 1.25e9}, {2.98149e-6, no_value});
  table.add("tau_u_s", "s", std::vector{3.44e-8, no_value});
  table.add("q", "", std::vector(2, no_value));
  table.add("status", "", std::vector<std::string>{"ok", "no_decay"});
  table.set("bandwidth_hz", 2e8);
  table.set("fit_range_s", std::vector{5e-7, 5e-6});
  table.set("incidence_rad", M_PI / 6);
  table.warnings = {"look twice"};
  const std::string page = to_html(table);
  for (const char* part :
       {"tau <small>µs</small>", "<tr><td>1.00<td>2.981 ± 0.034<td class=text>ok", "<tr class=doubtful><td>1.25<td>–",
        "Empty throughout: q.", "<dt>bandwidth</dt><dd>200 MHz</dd>", "<dd>0.5, 5 µs</dd>", "<dd>30 °</dd>",
        "<li>look twice</li>"}) {
    EXPECT_NE(page.find(part), std::string::npos) << part;
  }
}

TEST(HtmlReport, AColumnThatSpansManyDecadesLosesNoValueToRounding) {
  Table table("other");
  table.add("probability", "", std::vector{1.234e-40, 2e-40, 3e-40, 0.31234, 0.0});
  EXPECT_THAT(to_html(table), AllOf(HasSubstr("<td>1.234e-40\n"), HasSubstr("<td>0.3123\n"), HasSubstr("<td>0\n")));
}

TEST(HtmlReport, CarriesTheLicenceOfChartJsAndRefersToNoOtherFile) {
  const std::string page = to_html(decay_table({1e9}, {1e-6}));
  for (const char* part : {"Chart.js Contributors", "Permission is hereby granted", "default-src 'none'"}) {
    EXPECT_NE(page.find(part), std::string::npos) << part;
  }
  for (const char* part : {" src=", " href=", "@import"}) EXPECT_EQ(page.find(part), std::string::npos) << part;
  // A saved SVG refers to its own clipping paths.
  for (auto at = page.find("url("); at != std::string::npos; at = page.find("url(", at + 1))
    EXPECT_EQ(page[at + 4], '#');
}

TEST(Units, RoundAValueToItsUncertainty) {
  EXPECT_EQ(with_uncertainty(19043.2, 237), "19040 ± 240");
  EXPECT_EQ(with_uncertainty(-0.00001, 0.0123), "0.000 ± 0.012");
  EXPECT_EQ(with_uncertainty(1.23456e-14, 3.21e-17), "1.2346e-14 ± 3.2e-17");
  EXPECT_EQ(with_uncertainty(2.5, 0), "2.5");
  EXPECT_EQ(with_unit(1e-6, "s"), "1 µs");
  EXPECT_EQ(with_unit(2500, "s"), "2500 s");
  EXPECT_EQ(with_unit(0.002, "m2"), "0.002 m²");
  EXPECT_EQ(with_unit(1.2e-6, "m2"), "1.2 mm²");
}

TEST(Escaping, AnyBytesGiveValidTextWithoutMarkup) {
  std::mt19937 generator(1);
  for (int trial = 0; trial < 200; ++trial) {
    std::string bytes(generator() % 2000, ' ');
    for (char& byte : bytes) byte = static_cast<char>(generator());
    const std::string json = json_string(bytes);
    ASSERT_TRUE(nlohmann::json::accept(json));  // which checks the UTF-8
    ASSERT_EQ(json.find('<'), std::string::npos);
    ASSERT_EQ(escaped(bytes).find_first_of(std::string_view("<>\"'\0", 5)), std::string::npos);
  }
  EXPECT_EQ(escaped("Kammer 3 – \xB5s & 測定"), "Kammer 3 – µs &#38; 測定");
}

}  // namespace
}  // namespace cavistat::html_test
