#include "cavistat/cli/command_line.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "cavistat/core/text.hpp"
#include "cavistat/core/version.hpp"

namespace cavistat::cli {

using commands::Arguments;
using commands::Command;
using commands::Flag;

namespace {

void add_flag(CLI::App& app, const Flag& flag, const std::string& group) {
  const std::string names = flag.name == "--output" ? "-o,--output" : flag.name;
  const std::string help = flag.help + (flag.required && flag.name.starts_with('-') ? " (required)" : "");
  CLI::Option* option = flag.kind == Flag::Kind::toggle ? app.add_flag(names, help)->disable_flag_override()
                                                        : app.add_option(names, help);
  if (flag.kind != Flag::Kind::toggle) option->option_text(flag.value_name.empty() ? " " : flag.value_name);
  if (flag.kind == Flag::Kind::repeated) option->take_all();
  if (flag.kind == Flag::Kind::run) option->expected(1, -1)->allow_extra_args()->take_all();
  if (flag.name.starts_with('-')) option->group(group);
}

std::string indented(const std::string& text) {
  std::string result = "  ";
  for (const char letter : text) result += letter == '\n' ? std::string("\n  ") : std::string(1, letter);
  return result;
}

void add_command(CLI::App& app, const Command& command) {
  CLI::App* subcommand = app.add_subcommand(command.name, command.summary)->group("Commands");
  subcommand->footer("Example:\n" + indented(command.example));
  for (const Flag& flag : command.flags) add_flag(*subcommand, flag, "Options");
  for (Flag flag : commands::common_flags()) {
    if (flag.name == "--output" && command.output_is_folder) flag = {flag.name, "FOLDER", "Where the results go"};
    add_flag(*subcommand, flag, "Options of every command");
  }
}

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

[[noreturn]] void reject_word(const std::string& word, const Command* command, const std::vector<Command>& known) {
  if (command == nullptr && word.starts_with('-')) throw UsageError(fmt::format("name a command before '{}'", word));
  if (command == nullptr) {
    throw UsageError(fmt::format("unknown command '{}'{}", word, did_you_mean(word, names_of(known))));
  }
  if (!word.starts_with('-')) throw UsageError(fmt::format("unexpected argument '{}'", word));
  const std::string name = word.substr(0, word.find('='));
  throw UsageError(fmt::format("{} has no flag '{}'{}", command->name, name,
                               did_you_mean(name, names_of(command->flags + commands::common_flags()))));
}

}  // namespace

std::optional<Invocation> parse_command_line(const std::vector<Command>& known, int argc, const char* const* argv) {
  CLI::App app("Batch statistics for electromagnetic cavities", "cavistat");
  app.set_version_flag("--version", fmt::format("cavistat {}", version()));
  app.allow_extras()->require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  for (const Command& command : known) add_command(app, command);
  app.footer(
      "Quantities take units (3GHz, 1.5us, 300x120x300mm); a bare number is SI.\n"
      "Example:\n  cavistat simulate run --tau 1.5us\n  cavistat decay run");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }

  Invocation invocation;
  for (const Command& command : known) {
    if (app.got_subcommand(command.name)) invocation.command = &command;
  }
  for (const std::string& word : app.remaining(true)) {
    if (word != "--") reject_word(word, app.remaining().empty() ? invocation.command : nullptr, known);
  }
  if (invocation.command == nullptr) throw UsageError("name a command\n\n" + app.help());
  const CLI::App* subcommand = app.get_subcommand(invocation.command->name);
  for (const Flag& flag : invocation.command->flags + commands::common_flags()) {
    const CLI::Option* option = subcommand->get_option(flag.name);
    if (option->count() == 0) continue;
    const bool single = flag.kind == Flag::Kind::value || flag.kind == Flag::Kind::detail_file;
    if (single && option->count() > 1) throw UsageError(flag.name + " was given more than once");
    invocation.arguments.set(flag.name, option->results());
  }
  return invocation;
}

}  // namespace cavistat::cli
