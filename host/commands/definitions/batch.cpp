#include <algorithm>

#include "cavistat/commands/batch_job.hpp"
#include "cavistat/commands/flags/decay.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/core/ranks.hpp"
#include "cavistat/core/version.hpp"

namespace cavistat::commands {
namespace {

constexpr int exit_some_failed = 3;

Table run_batch_command(const Arguments& arguments, Context& context) {
  if (!context.output()) throw UsageError("-o FOLDER is required");
  context.claim_output();
  const DecaySettings settings = decay_settings(arguments);
  BatchJob job{*arguments.text("ROOT"), *context.output(), read_options(arguments), std::string(version()), {}};
  job.reading.choice = decay_parameter(settings);
  job.reading.threads = context.engine().threads();
  job.return_rows = arguments.has("--format") || context.wants_plots();
  std::vector<Setting> given;
  for (const Flag& flag : decay_flags() + run_flags() + std::vector<Flag>{{"--backend", "", ""}}) {
    if (!arguments.has(flag.name)) continue;
    const std::string value = flag.kind == Flag::Kind::toggle ? "true" : *arguments.text(flag.name);
    job.settings += "\n" + flag.name + "=" + value;
    given.push_back({flag.name.substr(2), value});
  }
  context.engine().backend();  // if it cannot start, that is no fault of each run
  job.analyse = [&](const Run& run) { return decay(run, settings, context.engine()); };

  Table table = run_batch(job, context.engine());
  if (context.engine().ranks().rank() != 0) return table;
  table.settings = given;
  context.engine().record_backend(table);
  if (std::ranges::count(table.find_detail("runs")->texts("status"), "failed") > 0)
    context.set_exit_status(exit_some_failed);
  return table;
}

}  // namespace

Command batch_command() {
  const std::vector<Flag> own = {
      {"ROOT", "", "A folder with runs at any depth: folders, archives and stores", Flag::Kind::value, true}};
  Command command{"batch", "Decay time and Q of every run under a folder, in one table",
                  "cavistat batch archive -o results --bandwidth 100MHz\n"
                  "mpirun -n 8 cavistat batch archive -o results",
                  own + decay_flags() + run_flags(), run_batch_command};
  command.output_is_folder = true;
  command.shares_work = true;
  return command;
}

}  // namespace cavistat::commands
