#include "cavistat/cli/completion.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cavistat/cli/help.hpp"
#include "cavistat/cli/words.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::cli {

using commands::Command;
using commands::Flag;

namespace {

/// A command as a shell sees it.
struct Completable {
  std::string name;
  std::string summary;
  std::vector<Flag> flags;  ///< those with dashes
  std::string words;        ///< what its argument can be, with spaces between; empty for a path
};

/// "a b" for a value that the help gives as "a|b". Capitals stand for a kind of value, so those give nothing.
std::string choices_of(const Flag& flag) {
  std::string names = flag.value_name;
  if (names.find('|') == std::string::npos || names != lower_case(names)) return {};
  std::ranges::replace(names, '|', ' ');
  return names;
}

std::vector<Completable> completables(std::vector<Command> known) {
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const Command& command : known) names.push_back(command.name);
  for (Command& helper : helper_commands()) known.push_back(std::move(helper));
  std::vector<Completable> all;
  for (const Command& command : known) {
    std::vector<Flag> flags = command.flags + common_flags_of(command);
    std::erase_if(flags, [](const Flag& flag) { return !flag.name.starts_with('-'); });
    flags.push_back({"--help", "", "Show the flags, with an example", Flag::Kind::toggle});
    all.push_back({command.name, command.summary, flags,
                   command.name == "help"         ? join(names, " ")
                   : command.name == "completion" ? "bash zsh fish"
                                                  : ""});
  }
  return all;
}

std::string for_bash(const std::vector<Completable>& all) {
  std::string names;
  std::string values;
  std::string cases;
  for (const Completable& command : all) {
    names += command.name + ' ';
    std::string flags;
    for (const Flag& flag : command.flags) {
      flags += flag.name + ' ';
      if (choices_of(flag).empty()) continue;
      values += fmt::format("    '{} {}') words='{}' ;;\n", command.name, flag.name, choices_of(flag));
    }
    cases += fmt::format("    {}) flags='{}' words='{}' ;;\n", command.name, trimmed(flags), command.words);
  }
  return fmt::format(R"(_cavistat() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} flags='--help --version' words='{}'
  ((COMP_CWORD == 1)) || case ${{COMP_WORDS[1]}} in
{}    *) return ;;
  esac
  case "${{COMP_WORDS[1]}} ${{COMP_WORDS[COMP_CWORD - 1]}}" in
{}  esac
  [[ $word != -* ]] || words=$flags
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}}
complete -o default -F _cavistat cavistat
)",
                     trimmed(names), cases, values);
}

std::string for_zsh(const std::vector<Completable>& all) {
  std::string names;
  std::string cases;
  for (const Completable& command : all) {
    names += "    " + single_quoted(command.name + ':' + command.summary) + '\n';
    cases += "    " + command.name + ") _arguments";
    for (const Flag& flag : command.flags) {
      const std::string action = choices_of(flag).empty() ? "_files" : '(' + choices_of(flag) + ')';
      cases +=
          fmt::format(" \\\n      '{}{}['{}']{}'", flag.kind == Flag::Kind::repeated ? "*" : "", flag.name,
                      single_quoted(flag.help, "[]:\\"), flag.kind == Flag::Kind::toggle ? "" : ":value:" + action);
    }
    cases +=
        fmt::format(" \\\n      '*:argument:{}' ;;\n", command.words.empty() ? "_files" : '(' + command.words + ')');
  }
  return fmt::format(R"(#compdef cavistat
_cavistat() {{
  local -a names=(
{}  )
  if ((CURRENT == 2)); then
    _describe command names
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
{}  esac
}}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then _cavistat "$@"; else compdef _cavistat cavistat; fi
)",
                     names, cases);
}

std::string for_fish(const std::vector<Completable>& all) {
  std::string script;
  for (const Completable& command : all) {
    script += fmt::format("complete -c cavistat -n __fish_use_subcommand -f -a {} -d {}\n", command.name,
                          single_quoted(command.summary, "\\"));
    const std::string rule =
        fmt::format("complete -c cavistat -n 'contains -- {} (commandline -opc)[2]'", command.name);
    if (!command.words.empty()) script += fmt::format("{} -f -a '{}'\n", rule, command.words);
    for (const Flag& flag : command.flags) {
      const std::string value = flag.kind == Flag::Kind::toggle ? ""
                                : choices_of(flag).empty()      ? " -r"
                                                                : " -x -a '" + choices_of(flag) + "'";
      script += fmt::format("{} -l {}{} -d {}\n", rule, flag.name.substr(2), value, single_quoted(flag.help, "\\"));
    }
  }
  return script;
}

}  // namespace

std::string completion_script(const std::string& shell, const std::vector<Command>& known) {
  if (shell == "bash") return for_bash(completables(known));
  if (shell == "zsh") return for_zsh(completables(known));
  if (shell == "fish") return for_fish(completables(known));
  throw UsageError(fmt::format("completion is for bash, zsh or fish, not for '{}'", shell));
}

}  // namespace cavistat::cli
