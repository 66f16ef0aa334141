#include "cavistat/api/call.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cavistat/core/text.hpp"

namespace cavistat::api {
namespace {

using commands::Command;
using commands::Flag;

/// Throws UsageError that opens with `complaint`, and suggests a name.
template <class Named>
const Named& named(const std::vector<Named>& items, const std::string& name, const std::string& complaint) {
  const auto found = std::ranges::find(items, name, &Named::name);
  if (found != items.end()) return *found;
  std::vector<std::string> names(items.size());
  std::ranges::transform(items, names.begin(), &Named::name);
  throw UsageError(fmt::format("{} '{}'{}", complaint, name, did_you_mean(name, names)));
}

}  // namespace

std::vector<Command> callable_commands() {
  std::vector<Flag> common = commands::common_flags();
  std::erase_if(common, commands::is_terminal_flag);
  std::vector<Command> commands = commands::all_commands();
  for (Command& command : commands) command.flags = command.flags + common;
  return commands;
}

Command callable_command(const std::string& name) {
  static const std::vector<Command> commands = callable_commands();
  return named(commands, name, "unknown command");
}

commands::Arguments arguments_of(const Command& command, const Flags& flags, const std::map<std::string, Run>& runs) {
  const std::string no_such_flag = command.name + " has no flag";
  std::map<std::string, std::vector<std::string>> values;
  for (const auto& [name, value] : flags) {
    const Flag::Kind kind = named(command.flags, name, no_such_flag).kind;
    if (kind == Flag::Kind::toggle && !value.empty()) throw UsageError(name + " takes no value");
    if (values.contains(name) && kind != Flag::Kind::repeated && kind != Flag::Kind::run) {
      throw UsageError(name + " was given more than once");
    }
    values[name].push_back(value);
  }
  for (const auto& [name, run] : runs) {
    if (named(command.flags, name, no_such_flag).kind != Flag::Kind::run) throw UsageError(name + " takes no run");
    if (values.contains(name)) throw UsageError(name + " was given both as a path and as a run");
    // These two work on the files themselves.
    if (command.name == "convert" || command.name == "batch") {
      throw UsageError(command.name + " takes paths, not a run in memory");
    }
    values[name] = {run.header().name};
  }
  commands::Arguments arguments;
  for (auto& [name, given] : values) arguments.set(name, std::move(given));
  return arguments;
}

Table call(const Command& command, const Flags& flags, const std::map<std::string, Run>& runs,
           const Progress& progress) {
  const commands::Arguments arguments = arguments_of(command, flags, runs);
  // The command asks its context whether a report is wanted; `execute` writes one only if the real arguments say so.
  commands::Arguments with_report = arguments;
  if (!arguments.has("--report")) with_report.set("--report", {});
  commands::Context context(with_report, progress);
  for (const auto& [name, run] : runs) context.provide_run(name, run);
  return commands::execute(command, arguments, context);
}

}  // namespace cavistat::api
