// A subcommand as data: its flags, and the function from their values to a result table.
//
// The program and the Python package both run these, so a command neither prints nor parses a command line.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/commands/arguments.hpp"
#include "cavistat/core/run.hpp"
#include "cavistat/core/table.hpp"
#include "cavistat/io/open_run.hpp"

namespace cavistat::commands {

struct Flag {
  enum class Kind {
    value,        ///< takes one value
    toggle,       ///< takes none
    repeated,     ///< takes one value, and may be given again
    run,          ///< takes one or more paths, for Context::open_run
    detail_file,  ///< names a file for the table's detail of the same name: --profiles FILE
  };

  std::string name;        ///< "--center", or "RUN" for a positional argument
  std::string value_name;  ///< in the help: "LIST", "FILE"
  std::string help;
  Kind kind = Kind::value;
  bool required = false;
};

/// Joins groups of flags.
std::vector<Flag> operator+(std::vector<Flag> first, const std::vector<Flag>& second);

/// What a command needs of its caller.
class Context {
 public:
  /// Reads --backend, --threads and --device.
  Context(const Arguments& arguments, Progress progress, std::shared_ptr<Ranks> ranks = nullptr);

  Engine& engine() { return engine_; }
  /// From --seed; 1 if not given.
  [[nodiscard]] std::uint64_t seed() const;
  /// Whether the details that only a report draws are wanted.
  [[nodiscard]] bool wants_plots() const { return arguments_.has("--report"); }

  /// The run that a flag of kind `run` names, read as the reader flags say.
  [[nodiscard]] Run open_run(const std::string& flag, const ParameterChoice& choice) const;
  /// Lets `flag` stand for a run that is in memory already.
  void provide_run(const std::string& flag, Run run);
  /// Lets `open` stand in for the reading of every run that `flag` names.
  void provide_reader(const std::string& flag, std::function<Run(const ParameterChoice&)> open);

  /// The path given with -o. A command that writes there itself says so with claim_output().
  [[nodiscard]] std::optional<std::filesystem::path> output() const;
  void claim_output() { output_claimed_ = true; }
  [[nodiscard]] bool output_claimed() const { return output_claimed_; }

  void set_exit_status(int status) { exit_status_ = status; }
  [[nodiscard]] int exit_status() const { return exit_status_; }

 private:
  const Arguments& arguments_;
  Engine engine_;
  std::map<std::string, std::function<Run(const ParameterChoice&)>> provided_runs_;
  bool output_claimed_ = false;
  int exit_status_ = 0;
};

struct Command {
  std::string name;
  std::string summary;  ///< one line
  std::string example;  ///< for --help: commands, and what they give
  std::vector<Flag> flags;
  std::function<Table(const Arguments&, Context&)> run;
  bool output_is_folder = false;  ///< -o names a folder, not a result file
  bool shares_work = false;       ///< every MPI rank runs it; otherwise rank 0 alone does
  /// Set if some of `flags` serve only with certain arguments: gives those that serve. A --config file fills no others.
  std::function<std::vector<Flag>(const Arguments&)> flags_in_use = nullptr;
};

/// The flags that every command takes besides its own.
std::vector<Flag> common_flags();

/// Whether only the program takes a common flag, and neither Python nor run_command.
bool is_terminal_flag(const Flag& flag);

/// One for each file in definitions/.
std::vector<Command> all_commands();

/// Checks the required flags and the files (see named_files.hpp), runs the command, and writes the files that the flags
/// name.
Table execute(const Command& command, const Arguments& arguments, Context& context);

}  // namespace cavistat::commands
