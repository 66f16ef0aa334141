#include "cavistat/report/text_formats.hpp"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

namespace cavistat::text_formats_test {
namespace {

Table sample() {
  Table table("decay");
  table.add("frequency_hz", "Hz", std::vector{3e9, 4e9});
  table.add("tau_s", "s", std::vector{0.1 + 0.2, no_value});
  table.add("count", "", std::vector<std::int64_t>{1, -2});
  table.add("status", "", std::vector<std::string>{"ok", "a \"b\", c"});
  table.set("window", std::string("hann"));
  table.inputs = {"run \xff"};
  table.seed = UINT64_MAX;
  table.backend = "cpu";
  return table;
}

TEST(Csv, KeepsEveryDigitAndLeavesNoValueEmpty) {
  EXPECT_EQ(to_csv(sample()),
            "frequency_hz,tau_s,count,status\n"
            "3000000000,0.30000000000000004,1,ok\n"
            "4000000000,,-2,\"a \"\"b\"\", c\"\n");
}

TEST(Csv, TextThatASpreadsheetWouldRunStaysText) {
  EXPECT_EQ(csv_text_cell("=1+1"), "'=1+1");
  EXPECT_EQ(csv_text_cell("-20dB run"), "'-20dB run");
  EXPECT_EQ(csv_text_cell(" @SUM(A1)"), "' @SUM(A1)");
  EXPECT_EQ(csv_text_cell("+a,b"), "\"'+a,b\"");
  EXPECT_EQ(csv_text_cell("a=b"), "a=b");
}

TEST(Json, HoldsTheRecordAndNullForNoValue) {
  Table table = sample();
  table.details = {Table("histogram"), Table("curve")};
  table.details[1].only_for_plots = true;
  const auto document = nlohmann::json::parse(to_json(table));
  EXPECT_EQ(document["rows"][0]["tau_s"], 0.1 + 0.2);
  EXPECT_TRUE(document["rows"][1]["tau_s"].is_null());
  EXPECT_EQ(document["columns"][1]["unit"], "s");
  EXPECT_EQ(document["settings"]["window"], "hann");
  EXPECT_EQ(document["seed"], UINT64_MAX);
  EXPECT_EQ(document["inputs"][0], "run \uFFFD");
  EXPECT_EQ(document["backend"], "cpu");
  EXPECT_TRUE(document["details"].contains("histogram"));
  EXPECT_FALSE(document["details"].contains("curve"));
}

TEST(Text, AlignsColumnsAndPassesNoControlCharacter) {
  Table table("batch");
  table.add("run", "", std::vector<std::string>{"a\033[2J", "b"});
  table.add("q_db", "dB", std::vector{34.071, no_value});
  EXPECT_EQ(to_text(table), "run           q\na\uFFFD[2J  34.07 dB\nb          –\n");
}

}  // namespace
}  // namespace cavistat::text_formats_test
