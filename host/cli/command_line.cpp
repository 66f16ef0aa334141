#include "cavistat/cli/command_line.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "cavistat/cli/completion.hpp"
#include "cavistat/cli/help.hpp"
#include "cavistat/cli/terminal.hpp"
#include "cavistat/cli/words.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/core/version.hpp"

namespace cavistat::cli {

using commands::Arguments;
using commands::Command;
using commands::Flag;

namespace {

void add_flag(CLI::App& app, const Flag& flag) {
  const std::string names = flag.name == "--output" ? "-o,--output" : flag.name;
  CLI::Option* option =
      flag.kind == Flag::Kind::toggle ? app.add_flag(names)->disable_flag_override() : app.add_option(names);
  if (flag.kind == Flag::Kind::repeated) option->take_all();
  if (flag.kind == Flag::Kind::run) option->expected(1, -1)->allow_extra_args()->take_all();
}

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

const Command& command_named(const std::string& name, const std::vector<Command>& known,
                             const std::vector<Command>& helpers) {
  for (const auto* list : {&known, &helpers}) {
    if (const auto found = std::ranges::find(*list, name, &Command::name); found != list->end()) return *found;
  }
  if (name.starts_with('-')) throw UsageError(fmt::format("name a command before '{}'", name));
  throw UsageError(fmt::format("unknown command '{}'{}", name, did_you_mean(name, names_of(known))));
}

/// Gives nothing if the words ask for help.
std::optional<Arguments> parse_flags(const Command& command, const std::vector<std::string>& words) {
  const std::vector<Flag> flags = command.flags + common_flags_of(command);
  CLI::App app;
  app.allow_extras();
  for (const Flag& flag : flags) add_flag(app, flag);
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::CallForHelp&) {
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  for (const std::string& word : app.remaining()) {
    if (word == "--") continue;
    if (!word.starts_with('-')) throw UsageError(fmt::format("unexpected argument '{}'", word));
    const std::string name = word.substr(0, word.find('='));
    throw UsageError(fmt::format("{} has no flag '{}'{}", command.name, name, did_you_mean(name, names_of(flags))));
  }
  Arguments arguments;
  for (const Flag& flag : flags) {
    const CLI::Option* option = app.get_option(flag.name);
    if (option->count() == 0) continue;
    const bool single = flag.kind == Flag::Kind::value || flag.kind == Flag::Kind::detail_file;
    if (single && option->count() > 1) throw UsageError(flag.name + " was given more than once");
    arguments.set(flag.name, option->results());
  }
  return arguments;
}

/// In `simulate --positions 5 m`, the m is the folder that the command needs, and no unit.
std::optional<Arguments> parse_with_units_joined(const Command& command, const std::vector<std::string>& words) {
  const std::vector<std::string> joined = with_units_joined(words);
  std::optional<Arguments> arguments = parse_flags(command, joined);
  const auto is_missing = [&](const Flag& flag) {
    return flag.required && !flag.name.starts_with('-') && !arguments->has(flag.name);
  };
  return arguments && joined != words && std::ranges::any_of(command.flags, is_missing) ? parse_flags(command, words)
                                                                                        : arguments;
}

std::string answer(const Command& helper, const Arguments& arguments, const std::vector<Command>& known) {
  if (helper.name == "completion") {
    if (!arguments.has("SHELL")) throw UsageError("name a shell: bash, zsh or fish");
    return completion_script(*arguments.text("SHELL"), known);
  }
  if (arguments.has("--man")) return man_page(known);
  const std::optional<std::string> name = arguments.text("COMMAND");
  return name ? command_help(command_named(*name, known, helper_commands()), output_width())
              : program_help(known, output_width());
}

}  // namespace

std::optional<Invocation> parse_command_line(const std::vector<Command>& known, int argc, const char* const* argv) {
  if (argc < 2) throw UsageError("name a command\n\n" + program_help(known, output_width()));
  const std::string first = argv[1];
  const std::vector<std::string> words(argv + 2, argv + argc);
  if (first == "--version") {
    fmt::print("cavistat {}\n", version());
    return std::nullopt;
  }
  const std::vector<Command> helpers = helper_commands();
  const std::string name = first == "--help" || first == "-h" ? "help" : first;
  const Command& command = command_named(name, known, helpers);
  std::optional<Arguments> arguments = parse_with_units_joined(command, words);
  if (!arguments || !command.run) {
    fmt::print("{}", arguments ? answer(command, *arguments, known) : command_help(command, output_width()));
    return std::nullopt;
  }
  arguments->command_line = "cavistat " + first + as_typed(words);
  return Invocation{&command, std::move(*arguments)};
}

}  // namespace cavistat::cli
