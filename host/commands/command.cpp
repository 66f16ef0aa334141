#include "cavistat/commands/command.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "cavistat/core/ranks.hpp"
#include "cavistat/report/html.hpp"
#include "cavistat/report/output.hpp"

namespace cavistat::commands {
namespace {

namespace fs = std::filesystem;

/// The file that a flag names, if it was given. `check_name` throws UsageError for a wrong ending.
std::optional<fs::path> named_file(const Arguments& arguments, const std::string& flag,
                                   void (*check_name)(const fs::path&)) {
  return arguments.parsed(flag, [&](const std::string& name) {
    check_name(name);
    return fs::path(name);
  });
}

/// A file that cannot be written should cost the user no waiting.
void check_writable(const std::optional<fs::path>& path) {
  if (!path) return;
  const auto refuse = [&](const std::string& cause) { throw Error("cannot write " + path->string() + ": " + cause); };
  const fs::path folder = path->has_parent_path() ? path->parent_path() : ".";
  std::error_code ignored;
  if (!fs::is_directory(folder, ignored)) refuse("there is no folder " + folder.string());
  if (fs::is_directory(*path, ignored)) refuse("it is a folder");
  if (!fs::exists(*path, ignored) && access(folder.c_str(), W_OK) != 0) refuse(std::generic_category().message(errno));
}

/// Whether a file lies in the folder of -o, and the command has yet to make that.
bool awaits_output_folder(const Command& command, const Context& context, const fs::path& file) {
  if (!command.output_is_folder || !context.output() || fs::exists(*context.output())) return false;
  return fs::absolute(*context.output() / file.filename()).lexically_normal() == fs::absolute(file).lexically_normal();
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
      {"--output", "FILE", "Write the result to a .csv, .json or .h5 file"},
      {"--report", "FILE.html", "Also write a report with plots, to open in a browser"},
      {"--config", "FILE.toml", "Read flags from a file; the command line wins"},
      {"--backend", "auto|cpu|cuda", "Where to compute (default: auto)"},
      {"--device", "N", "The GPU to use, as `cavistat devices` numbers them"},
      {"--threads", "N", "CPU threads (default: every core)"},
      {"--seed", "N", "Seed of the random numbers (default: 1)"},
      {"--quiet", "", "Show no notes and no progress; warnings and errors stay", Flag::Kind::toggle},
  };
}

Table execute(const Command& command, const Arguments& arguments, Context& context) {
  for (const Flag& flag : command.flags) {
    if (flag.required && !arguments.has(flag.name)) throw UsageError(flag.name + " is required");
    if (flag.kind == Flag::Kind::detail_file) check_writable(named_file(arguments, flag.name, check_output_name));
  }
  if (!command.output_is_folder) check_writable(named_file(arguments, "--output", check_output_name));
  const std::optional<fs::path> report = named_file(arguments, "--report", check_report_name);
  const bool writes_files = context.engine().ranks().rank() == 0;
  if (report && writes_files && !awaits_output_folder(command, context, *report)) check_writable(report);

  Table table = command.run(arguments, context);
  if (!writes_files) return table;
  save_details(command, arguments, table);
  if (context.output() && !context.output_claimed()) save(table, *context.output());
  if (report) save_report(table, *report);
  return table;
}

}  // namespace cavistat::commands
