// `batch` knows the commands that it runs only as data, so it takes whatever flags they have.
#include <fmt/core.h>

#include <algorithm>

#include "cavistat/commands/batch_job.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/named_files.hpp"
#include "cavistat/core/ranks.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/batch/ledger.hpp"
#include "cavistat/io/convert.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/sources/run_files.hpp"

namespace cavistat::commands {

// NOLINTBEGIN(readability-redundant-declaration): a unity build may have seen them
Command chamber_command();
Command convert_command();
Command decay_command();
Command modes_command();
// NOLINTEND(readability-redundant-declaration)

namespace {

/// The default comes first. Their RUN is the batch's to give.
const std::vector<Command>& batched_commands() {
  static const std::vector<Command> commands = [] {
    std::vector<Command> all = {decay_command(), chamber_command(), modes_command(), convert_command()};
    for (Command& command : all) std::erase_if(command.flags, [](const Flag& flag) { return flag.name == "RUN"; });
    return all;
  }();
  return commands;
}

std::vector<std::string> batched_names(const std::function<bool(const Command&)>& wanted = nullptr) {
  std::vector<std::string> names;
  for (const Command& command : batched_commands()) {
    if (!wanted || wanted(command)) names.push_back(command.name);
  }
  return names;
}

std::vector<std::string> batched_names_with(const std::string& flag) {
  return batched_names(
      [&](const Command& command) { return std::ranges::count(command.flags, flag, &Flag::name) > 0; });
}

const Command& batched_command(const Arguments& arguments) {
  return *std::ranges::find(batched_commands(), arguments.choice("--command", batched_names()), &Command::name);
}

std::vector<Flag> flags_of_batch_itself() {
  return {
      {"ROOT", "", "A folder with runs at any depth: folders, archives and stores", Flag::Kind::value, true},
      {"--command", join(batched_names(), "|"),
       "What to do with each run (default: decay); it takes that command's flags"},
  };
}

/// Where two commands give one name to different flags, the help is the first one's, and a list of choices holds those
/// of both.
void merge_flag(Flag& merged, const Flag& other, const std::string& command) {
  if (!merged.help.starts_with(other.help)) merged.help += "; see also `" + command + " --help`";
  if (merged.value_name == other.value_name || merged.value_name.find('|') == std::string::npos) return;
  for (const std::string_view choice : split(other.value_name, '|')) {
    if (std::ranges::count(split(merged.value_name, '|'), choice) == 0) merged.value_name += "|" + std::string(choice);
  }
}

std::vector<Flag> flags_of_batched_commands() {
  std::vector<Flag> flags;
  for (const Command& command : batched_commands()) {
    for (const Flag& flag : command.flags) {
      const auto known = std::ranges::find(flags, flag.name, &Flag::name);
      if (known == flags.end()) {
        flags.push_back(flag);
      } else {
        merge_flag(*known, flag, command.name);
      }
    }
  }
  for (Flag& flag : flags) {
    flag.required = false;
    const std::vector<std::string> takers = batched_names_with(flag.name);
    if (takers.size() < batched_commands().size()) flag.help = "For " + join(takers) + ". " + flag.help;
  }
  return flags;
}

void check_batched_flags(const Command& command, const Arguments& arguments) {
  for (const Flag& flag : flags_of_batched_commands()) {
    if (!arguments.has(flag.name) || std::ranges::count(command.flags, flag.name, &Flag::name) > 0) continue;
    arguments.reject(flag.name, fmt::format("{} has no such flag; it goes with --command {}", command.name,
                                            join(batched_names_with(flag.name), " or ")));
  }
  for (const Flag& flag : command.flags) {
    if (flag.required && !arguments.has(flag.name)) throw UsageError(flag.name + " is required");
  }
}

/// A file that a flag names counts by what it holds, so that a new --tau result under the old name is noticed.
std::string fingerprint(const Flag& flag, const std::string& value) {
  std::error_code ignored;
  std::string buffer;
  if (!names_input(flag)) return value;
  if (std::filesystem::is_directory(value, ignored))
    return value + " " + io::digest(io::files_in_folder(value, "").stamp());
  if (!std::filesystem::is_regular_file(value, ignored)) return value;
  return "a file with the digest " + io::digest(std::string(io::read_whole_file(value, buffer)));
}

/// Puts the flags that were given in the job's terms, and returns them as the result's settings.
std::vector<Setting> take_batched_flags(const Command& command, const Arguments& arguments, BatchJob& job) {
  job.settings = "--command " + command.name;
  std::vector<Setting> given = {{"command", command.name}};
  for (const Flag& flag : command.flags + std::vector<Flag>{{"--backend", "", ""}, {"--seed", "", ""}}) {
    if (!arguments.has(flag.name)) continue;
    job.settings += "\n" + flag.name;
    if (flag.kind == Flag::Kind::detail_file) {
      job.details.push_back(flag.name.substr(2));
      continue;
    }
    for (const std::string& value : arguments.texts(flag.name)) job.settings += " " + fingerprint(flag, value);
    given.push_back({flag.name.substr(2), flag.kind == Flag::Kind::toggle ? "true" : *arguments.text(flag.name)});
  }
  return given;
}

/// Runs the command as far as the opening of its run. That checks its flags, and shows which parameters it wants.
ParameterChoice parameters_wanted(const Command& command, const Arguments& arguments, Context& context) {
  struct Asked {
    ParameterChoice choice;
  };
  context.provide_reader("RUN", [](const ParameterChoice& choice) -> Run { throw Asked{choice}; });
  try {
    command.run(arguments, context);
  } catch (const Asked& asked) {
    return asked.choice;
  }
  throw UsageError(fmt::format("with these flags {} reads no run", command.name));
}

/// For the command's own context, which must know of no output and no report.
Arguments arguments_for_each_run(const Command& command, const Arguments& arguments) {
  Arguments own;
  for (const Flag& flag : command.flags + common_flags()) {
    if (arguments.has(flag.name) && flag.name != "--output" && flag.name != "--report")
      own.set(flag.name, arguments.texts(flag.name));
  }
  return own;
}

Table run_batch_command(const Arguments& arguments, Context& context) {
  constexpr int exit_some_failed = 3;
  if (!context.output()) throw UsageError("-o FOLDER is required");
  context.claim_output();
  const Command& command = batched_command(arguments);
  check_batched_flags(command, arguments);
  BatchJob job{*arguments.text("ROOT"), *context.output(), read_options(arguments), {}, {}, {}};
  job.reading.threads = context.engine().threads();
  job.return_rows = arguments.has("--format") || context.wants_plots();
  const std::vector<Setting> given = take_batched_flags(command, arguments, job);

  const Arguments own_arguments = arguments_for_each_run(command, arguments);
  Context own_context(own_arguments, context.engine().options().progress, context.engine().options().ranks);
  Engine& engine = own_context.engine();
  if (command.name == "convert") {
    job.reading.choice = parameters_to_convert(parameter_list(arguments));
    job.reading.progress = engine.options().progress;
  } else {
    job.reading.choice = parameters_wanted(command, arguments, own_context);
    engine.backend();  // if it cannot start, that is no fault of each run
    job.analyse = [&](const RunReader& read) {
      own_context.provide_reader("RUN", read);
      return command.run(arguments, own_context);
    };
  }

  Table table = run_batch(job, engine);
  if (engine.ranks().rank() != 0) return table;
  table.settings = given;
  if (job.analyse) engine.record_backend(table);
  if (std::ranges::count(table.find_detail("runs")->texts("status"), "failed") > 0)
    context.set_exit_status(exit_some_failed);
  return table;
}

}  // namespace

Command batch_command() {
  Command command{"batch", "Decay, chamber, modes or convert for every run under a folder, in one table",
                  "cavistat batch archive -o results --bandwidth 100MHz\n"
                  "cavistat batch archive -o quality --command chamber --volume 80 --bandwidth 200MHz\n"
                  "mpirun -n 8 cavistat batch archive -o stores --command convert",
                  flags_of_batch_itself() + flags_of_batched_commands(), run_batch_command};
  command.output_is_folder = true;
  command.shares_work = true;
  command.flags_in_use = [](const Arguments& arguments) {
    return flags_of_batch_itself() + batched_command(arguments).flags;
  };
  return command;
}

}  // namespace cavistat::commands
