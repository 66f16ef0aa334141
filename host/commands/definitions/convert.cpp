#include "cavistat/io/convert.hpp"

#include "cavistat/commands/flags/run.hpp"
#include "cavistat/report/output.hpp"

namespace cavistat::commands {
namespace {

Table run_convert(const Arguments& arguments, Context& context) {
  ReadOptions options = read_options(arguments);
  options.choice = parameters_to_convert(parameter_list(arguments));
  options.threads = context.engine().threads();
  options.progress = context.engine().options().progress;
  const std::vector<std::string> names = arguments.texts("RUN");
  const std::vector<std::filesystem::path> paths(names.begin(), names.end());
  if (!context.output() || !names_hdf5(*context.output())) return convert_to_table(paths, options);
  context.claim_output();
  return convert_to_store(paths, options, *context.output());
}

}  // namespace

Command convert_command() {
  const std::vector<Flag> own = {
      {"RUN", "", "A folder of sweeps, files, an archive or a store", Flag::Kind::run, true},
      {"--param", "LIST", "Keep only these parameters: S21,S11 (default: all)"},
  };
  return {"convert", "A run as one HDF5 store that every command reads, or as a table",
          "cavistat convert run -o run.h5\n"
          "cavistat convert run --param S21 -o run.csv",
          own + run_flags(), run_convert};
}

}  // namespace cavistat::commands
