#include "cavistat/cli/help.hpp"

#include <fmt/core.h>

#include "cavistat/core/text.hpp"
#include "cavistat/core/version.hpp"
#include "cavistat/report/wrapping.hpp"

namespace cavistat::cli {

using commands::Command;
using commands::Flag;

namespace {

constexpr std::string_view purpose = "Batch statistics for electromagnetic cavities";
constexpr std::string_view on_quantities =
    "Quantities take units, as in 3GHz, 1.5us and 300x120x300mm. A number without a unit is SI.";
constexpr std::string_view first_example = "cavistat simulate run --tau 1.5us\ncavistat decay run";

/// "-o, --output FILE"
std::string written_form(const Flag& flag) {
  return (flag.name == "--output" ? "-o, " : "") + flag.name + (flag.value_name.empty() ? "" : " " + flag.value_name);
}

std::string explanation(const Flag& flag) {
  return flag.help + (flag.required && flag.name.starts_with('-') ? " (required)" : "");
}

std::string synopsis(const Command& command) {
  std::string text = "cavistat " + command.name;
  for (const Flag& flag : command.flags) {
    const std::string form = written_form(flag) + (flag.kind == Flag::Kind::run && flag.name[0] != '-' ? "..." : "");
    if (flag.required) {
      text += " " + form;
    } else if (!flag.name.starts_with('-')) {
      text += " [" + form + "]";
    }
  }
  return command.run ? text + " [FLAGS]" : text;
}

/// A term with its explanation beside it, or below it if the term is long.
std::string entry(const std::string& term, const std::string& text, std::size_t indent, std::size_t width) {
  const std::string lead = "  " + term;
  if (lead.size() + 2 > indent) return lead + '\n' + paragraph(std::string(indent, ' '), text, width);
  return paragraph(lead + std::string(indent - lead.size(), ' '), text, width);
}

std::string flag_list(const std::string& heading, const std::vector<Flag>& flags, std::size_t width) {
  constexpr std::size_t indent = 26;
  std::string text;
  for (const Flag& flag : flags) text += entry(written_form(flag), explanation(flag), indent, width);
  return text.empty() ? "" : '\n' + heading + ":\n" + text;
}

/// A long command is continued with a backslash, so that it can still be pasted.
std::string example_lines(std::string_view example, std::size_t width) {
  std::string text;
  for (const std::string_view line : split(example, '\n')) {
    const bool is_command = line.starts_with("cavistat ");
    text += "  " + join(wrapped_lines(line, width - 6), is_command ? " \\\n    " : "\n  ") + '\n';
  }
  return text;
}

std::string roff(std::string_view text) {
  std::string result = "\\&";  // so that a line may start with a full stop
  for (const char letter : text) {
    switch (letter) {
      case '\\':
        result += "\\e";
        break;
      case '-':
        result += "\\-";
        break;
      case '\'':
        result += "\\(aq";
        break;
      case '`':
        result += "\\(ga";
        break;
      case '\n':
        result += "\n\\&";
        break;
      default:
        result += letter;
    }
  }
  return result + '\n';
}

std::string roff_flags(const std::vector<Flag>& flags) {
  std::string text;
  for (const Flag& flag : flags) text += ".TP\n.B " + roff(written_form(flag)) + roff(explanation(flag));
  return text;
}

std::string roff_example(std::string_view example) {
  constexpr std::size_t width = 70;
  const std::string lines = example_lines(example, width);
  return ".PP\nExample:\n.EX\n" + roff(std::string_view(lines).substr(0, lines.size() - 1)) + ".EE\n";
}

std::vector<Command> with_helpers(std::vector<Command> known) {
  for (Command& helper : helper_commands()) known.push_back(std::move(helper));
  return known;
}

}  // namespace

std::vector<Flag> common_flags_of(const Command& command) {
  if (!command.run) return {};
  std::vector<Flag> flags = commands::common_flags();
  for (Flag& flag : flags) {
    if (flag.name != "--output" || !command.output_is_folder) continue;
    flag.value_name = "FOLDER";
    flag.help = "Where the results go";
  }
  return flags;
}

std::vector<Command> helper_commands() {
  std::vector<Command> helpers(2);
  helpers[0].name = "help";
  helpers[0].summary = "A command's flags, with an example";
  helpers[0].example = "cavistat help decay\ncavistat help --man | man -l -";
  helpers[0].flags = {{"COMMAND", "", "Without one, the list of commands"},
                      {"--man", "", "Print the man page instead", Flag::Kind::toggle}};
  helpers[1].name = "completion";
  helpers[1].summary = "A script with which a shell completes commands and flags";
  helpers[1].example = "source <(cavistat completion bash)";
  helpers[1].flags = {{"SHELL", "", "bash, zsh or fish", Flag::Kind::value, true}};
  return helpers;
}

std::string program_help(const std::vector<Command>& known, std::size_t width) {
  constexpr std::size_t indent = 14;
  std::string text = fmt::format("{}\n\nUsage: cavistat COMMAND [FLAGS]\n\nCommands:\n", purpose);
  for (const Command& command : with_helpers(known)) text += entry(command.name, command.summary, indent, width);
  text += '\n' + paragraph("", "`cavistat help COMMAND` gives a command's flags, and --version the release.", width);
  return text + paragraph("", on_quantities, width) + "\nExample:\n" + example_lines(first_example, width);
}

std::string command_help(const Command& command, std::size_t width) {
  return paragraph("", command.summary, width) + '\n' + paragraph("Usage: ", synopsis(command), width) +
         flag_list("Its arguments and flags", command.flags, width) +
         flag_list("Flags of every command", common_flags_of(command), width) + "\nExample:\n" +
         example_lines(command.example, width);
}

std::string man_page(const std::vector<Command>& known) {
  std::string text = fmt::format(".TH CAVISTAT 1 \"\" \"cavistat {}\"\n.nh\n.ad l\n.SH NAME\ncavistat \\- {}\n",
                                 version(), lower_case(purpose));
  text += ".SH SYNOPSIS\n.B cavistat\n.I COMMAND\n.RI [ FLAGS ]\n.SH DESCRIPTION\n" + roff(on_quantities);
  text += roff("Results go to standard output, and messages to standard error. Use only rows whose status is ok.");
  text += roff_example(first_example) + ".SH FLAGS OF EVERY COMMAND\n" + roff_flags(commands::common_flags());
  text += ".SH COMMANDS\n";
  for (const Command& command : with_helpers(known)) {
    text += ".SS " + roff(command.name) + roff(command.summary + ".") + ".PP\n.B " + roff(synopsis(command)) +
            roff_flags(command.flags) + roff_example(command.example);
  }
  return text +
         ".SH EXIT STATUS\n0 if the work is done, 1 for unusable input or a failure, 2 for wrong usage, and 3 for a "
         "batch in which some runs failed.\n.SH SEE ALSO\nThe manual and the examples, in share/doc/cavistat.\n";
}

}  // namespace cavistat::cli
