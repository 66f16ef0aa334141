#include "cavistat/commands/flags/readings.hpp"

#include "cavistat/core/text.hpp"

namespace cavistat::commands {

std::vector<Flag> readings_flags() {
  return {
      {"--include", "PATTERN", "Read only the files of READINGS whose names match, such as 'corner*.csv'"},
      {"--columns", "NAMES", "Rename columns, as in Ch1=ex_v_m,Level=p_received_dbm, or name them all in order"},
  };
}

Readings open_readings(const Arguments& arguments, Context& context, const std::string& flag,
                       ReadingsOptions::Need need) {
  ReadingsOptions options{need};
  if (flag == "READINGS") options.include = arguments.text("--include").value_or("");
  if (const std::optional<std::string> columns = arguments.text("--columns")) {
    for (const std::string_view name : split(*columns, ',')) options.columns.emplace_back(name);
  }
  options.progress = context.engine().options().progress;
  return read_readings(*arguments.text(flag), options);
}

}  // namespace cavistat::commands
