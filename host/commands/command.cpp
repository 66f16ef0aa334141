#include "cavistat/commands/command.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cavistat/commands/named_files.hpp"
#include "cavistat/core/ranks.hpp"
#include "cavistat/core/source_digest.hpp"
#include "cavistat/core/version.hpp"
#include "cavistat/report/html.hpp"
#include "cavistat/report/output.hpp"

namespace cavistat::commands {
namespace {

ReportOptions report_options(const Arguments& arguments) {
  return {arguments.text("--title").value_or(""), arguments.text("--note").value_or(""), arguments.has("--date"),
          arguments.command_line};
}

/// Moves each detail that a flag asks for into its file; it stays in the table for a report alone.
void save_details(const Command& command, const Arguments& arguments, Table& table) {
  for (const Flag& flag : command.flags) {
    if (flag.kind != Flag::Kind::detail_file || !arguments.has(flag.name)) continue;
    const auto detail = std::ranges::find(table.details, flag.name.substr(2), &Table::name);
    if (detail == table.details.end()) throw Error(flag.name + ": this result has nothing to write there");
    save(*detail, *arguments.text(flag.name));
    detail->only_for_plots = true;
  }
}

}  // namespace

std::vector<Flag> operator+(std::vector<Flag> first, const std::vector<Flag>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::vector<Flag> common_flags() {
  return {
      {"--format", "table|csv|json", "Format of standard output (default: table)"},
      {"--all", "", "Show every row and column of the table", Flag::Kind::toggle},
      {"--output", "FILE", "Write the result to a .csv, .json or .h5 file"},
      {"--report", "FILE.html", "Also write a report with plots, to open in a browser"},
      {"--title", "TEXT", "The report's title"},
      {"--note", "TEXT", "A note to stand under the report's title"},
      {"--date", "", "Put today's date in the report", Flag::Kind::toggle},
      {"--config", "FILE.toml", "Read flags from a file; the command line wins"},
      {"--backend", "auto|cpu|cuda", "Where to compute (default: auto)"},
      {"--device", "N", "The GPU to use, as `cavistat devices` numbers them"},
      {"--threads", "N", "CPU threads (default: every core, within a container's quota)"},
      {"--seed", "N", "Seed of the random numbers (default: 1)"},
      {"--quiet", "", "Show no notes and no progress; warnings and errors stay", Flag::Kind::toggle},
  };
}

bool is_terminal_flag(const Flag& flag) {
  return flag.name == "--format" || flag.name == "--all" || flag.name == "--quiet" || flag.name == "--config";
}

Table execute(const Command& command, const Arguments& arguments, Context& context) {
  for (const Flag& flag : command.flags) {
    if (flag.required && !arguments.has(flag.name)) throw UsageError(flag.name + " is required");
  }
  check_output_names(command, arguments);
  Ranks& ranks = context.engine().ranks();
  require_agreement(ranks, fmt::format("command = {}\nbuild = {} {}", command.name, version(), source_digest()));
  if (ranks.rank() != 0) return command.run(arguments, context);

  check_files_before(command, arguments);
  Table table = command.run(arguments, context);
  table.warnings.insert(table.warnings.begin(), arguments.warnings().begin(), arguments.warnings().end());
  check_files_after(command, arguments, context, table);
  save_details(command, arguments, table);
  if (context.output() && !context.output_claimed()) save(table, *context.output());
  if (const std::optional<std::string> report = arguments.text("--report"))
    save_report(table, *report, report_options(arguments));
  return table;
}

}  // namespace cavistat::commands
