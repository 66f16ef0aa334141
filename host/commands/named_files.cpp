#include "cavistat/commands/named_files.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include "cavistat/commands/flags/run.hpp"
#include "cavistat/core/atomic_file.hpp"
#include "cavistat/io/batch/ledger.hpp"
#include "cavistat/report/html.hpp"
#include "cavistat/report/output.hpp"

namespace cavistat::commands {
namespace {

namespace fs = std::filesystem;

/// A file that `execute` writes, once the command has its result.
bool names_result_file(const Flag& flag) {
  return flag.kind == Flag::Kind::detail_file || flag.name == "--output" || flag.name == "--report";
}

bool names_output(const Flag& flag) {
  return names_result_file(flag) || flag.name == "--checkpoint" || flag.name.ends_with("-out");
}

/// Each once: those of a call have the common flags among their own.
std::vector<Flag> given_flags(const Command& command, const Arguments& arguments) {
  std::vector<Flag> given;
  for (const Flag& flag : command.flags + common_flags()) {
    if (arguments.has(flag.name) && std::ranges::count(given, flag.name, &Flag::name) == 0) given.push_back(flag);
  }
  return given;
}

void check_writable(const fs::path& path) {
  const auto refuse = [&](const std::string& cause) { throw Error("cannot write " + path.string() + ": " + cause); };
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) refuse("it is a folder");
  if (fs::is_other(path, ignored)) return;
  const fs::path file = behind_links(path);
  const fs::path folder = file.has_parent_path() ? file.parent_path() : ".";
  if (!fs::is_directory(folder, ignored)) refuse("there is no folder " + folder.string());
  if (access(folder.c_str(), W_OK) != 0) refuse(std::generic_category().message(errno));
}

/// Whether a file lies in the folder of -o, and the command has yet to make that.
bool awaits_output_folder(const Command& command, const Arguments& arguments, const fs::path& file) {
  const std::optional<fs::path> folder = arguments.text("--output");
  if (!command.output_is_folder || !folder || fs::exists(*folder)) return false;
  return fs::absolute(*folder / file.filename()).lexically_normal() == fs::absolute(file).lexically_normal();
}

io::OutputGuard guard_for(const Command& command, const Arguments& arguments) {
  // Elsewhere a flag such as --columns may mean something else.
  const bool reads_runs = std::ranges::count(command.flags, "--axis-unit", &Flag::name) > 0;
  return io::OutputGuard(reads_runs ? read_options(arguments) : ReadOptions());
}

void check_named_inputs(const Command& command, const Arguments& arguments, const io::OutputGuard& guard) {
  for (const Flag& flag : given_flags(command, arguments)) {
    if (!names_input(flag)) continue;
    for (const std::string& path : arguments.texts(flag.name)) guard.check_input(path);
  }
}

}  // namespace

bool names_input(const Flag& flag) {
  const auto in_value_name = [&](const char* word) { return flag.value_name.find(word) != std::string::npos; };
  return !names_output(flag) && (flag.kind == Flag::Kind::run || !flag.name.starts_with('-') ||
                                 std::ranges::any_of(std::array{"FILE", "FOLDER", "RUN", "READINGS"}, in_value_name));
}

void check_output_names(const Command& command, const Arguments& arguments) {
  for (const Flag& flag : given_flags(command, arguments)) {
    if (!names_output(flag)) continue;
    static_cast<void>(arguments.parsed(flag.name, [&](const std::string& name) {
      const bool is_folder = flag.name == "--output" && command.output_is_folder;
      if (flag.name == "--report") {
        check_report_name(name);
      } else if (names_result_file(flag) && !is_folder) {
        check_output_name(name);
      }
      if (name.empty()) throw UsageError(is_folder ? "it needs a folder name" : "it needs a file name");
      return name;
    }));
  }
}

void check_files_before(const Command& command, const Arguments& arguments) {
  io::OutputGuard guard = guard_for(command, arguments);
  std::vector<fs::path> files;
  for (const Flag& flag : given_flags(command, arguments)) {
    if (flag.name == "FOLDER") guard.add_output("the folder", *arguments.text(flag.name));
    if (!names_output(flag)) continue;
    const fs::path path = *arguments.text(flag.name);
    guard.add_output(flag.name, path, command.name == "convert");
    if (flag.name == "--output" && command.output_is_folder) {
      for (const char* name : io::Ledger::table_names) guard.add_output("the batch's", path / name);
      continue;
    }
    if (flag.name == "--samples-out" && arguments.has("--checkpoint")) {
      guard.add_output("the unfinished samples in", behind_links(path).string() + ".partial");
    }
    if (!awaits_output_folder(command, arguments, path)) files.push_back(path);
  }
  check_named_inputs(command, arguments, guard);
  if (arguments.has("ROOT")) guard.check_runs_under(*arguments.text("ROOT"));
  std::ranges::for_each(files, check_writable);
}

void check_files_after(const Command& command, const Arguments& arguments, const Context& context, const Table& table) {
  io::OutputGuard guard = guard_for(command, arguments);
  for (const Flag& flag : given_flags(command, arguments)) {
    if (!names_result_file(flag) || (flag.name == "--output" && context.output_claimed())) continue;
    guard.add_output(flag.name, *arguments.text(flag.name));
  }
  if (arguments.has("FOLDER")) guard.check_input(*arguments.text("FOLDER"));  // which the command has filled
  guard.check_inputs_of(table);
}

}  // namespace cavistat::commands
