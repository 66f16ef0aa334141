// The program: results go to standard output, messages to standard error.
#include <malloc.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <new>
#include <system_error>

#include "cavistat/cli/command_line.hpp"
#include "cavistat/cli/config_file.hpp"
#include "cavistat/cli/progress_bar.hpp"
#include "cavistat/cli/terminal.hpp"
#include "cavistat/core/ranks.hpp"
#include "cavistat/core/scratch.hpp"
#include "cavistat/report/text_formats.hpp"

namespace cavistat::cli {

using commands::Arguments;
using commands::Command;
using commands::Context;

namespace {

constexpr int exit_failure = 1;
constexpr int exit_usage = 2;

/// Left alone, glibc gives each file's columns back to the system, and the next file pays to fault them in again.
void keep_freed_memory_for_reuse() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
}

void print(const Table& table, const std::string& format, bool all) {
  const std::string text = format == "csv"    ? to_csv(table)
                           : format == "json" ? to_json(table)
                                              : to_text(table, {output_width(), all});
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void read_config(const Command& command, const std::vector<Command>& known, Arguments& arguments) {
  Command in_use = command;
  if (command.flags_in_use && arguments.has("--config")) {
    Arguments trial = arguments;
    apply_config_file(command, known, trial);
    in_use.flags = command.flags_in_use(trial);
  }
  apply_config_file(in_use, known, arguments);
}

/// A command that shares no work never joins MPI. Of the copies that a launcher starts, the first does it all.
bool is_spare_copy(const Command& command, const Arguments& arguments) {
  const int rank = command.shares_work ? 0 : rank_from_launcher();
  if (rank > 0 && !arguments.has("--quiet")) {
    const std::string note = "rank " + std::to_string(rank) + " leaves " + command.name +
                             " to rank 0; set CAVISTAT_MPI=0 to run it on every rank";
    say("note", note);
  }
  return rank > 0;
}

int run(const Command& command, Arguments& arguments, const std::shared_ptr<Ranks>& ranks) {
  const bool leader = ranks->rank() == 0;
  const std::string format = arguments.choice("--format", {"table", "csv", "json"});
  const bool quiet = arguments.has("--quiet");

  if (leader) arguments.on_warning = [](const std::string& warning) { say("warning", warning); };

  ProgressBar bar;
  Progress progress;
  if (leader && !quiet && bar.start()) {
    // In a batch, the stages of each run would restart the estimate of the time left.
    progress = [&](std::string_view stage, std::size_t done, std::size_t total) {
      if (command.name != "batch" || stage == "runs") bar.update(stage, done, total);
    };
  }
  Context context(arguments, progress, ranks);
  const Table table = execute(command, arguments, context);
  bar.clear();
  if (!leader) return 0;

  if (!quiet) {
    for (const std::string& note : table.notes) say("note", note);
  }
  if (!context.output() || arguments.has("--format")) print(table, format, arguments.has("--all"));
  for (const std::string& warning : table.warnings) {
    if (std::ranges::count(arguments.warnings(), warning) == 0) say("warning", warning);
  }
  return context.exit_status();
}

}  // namespace
}  // namespace cavistat::cli

int main(int argc, char** argv) {
  using namespace cavistat;
  using namespace cavistat::cli;
  std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then fails the write, as a full disk does
  remove_scratch_on_signals();
  keep_freed_memory_for_reuse();
  std::shared_ptr<Ranks> ranks;
  int status = exit_failure;
  try {
    const std::vector<Command> known = commands::all_commands();
    std::optional<Invocation> invocation = parse_command_line(known, argc, argv);
    if (!invocation) return 0;
    const Command& command = *invocation->command;
    read_config(command, known, invocation->arguments);
    if (is_spare_copy(command, invocation->arguments)) return 0;
    ranks = command.shares_work ? launched_ranks() : std::make_shared<Ranks>();
    return run(command, invocation->arguments, ranks);
  } catch (const UsageError& error) {
    say("usage", error.what());
    status = exit_usage;
  } catch (const std::bad_alloc&) {
    say("error", "out of memory");
  } catch (const std::exception& error) {
    say("error", error.what());
  }
  if (ranks) ranks->abort(status);
  return status;
}
