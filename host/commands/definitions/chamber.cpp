#include "cavistat/commands/flags/antenna.hpp"
#include "cavistat/commands/flags/curve.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/flags/size.hpp"

namespace cavistat::commands {
namespace {

Table run_chamber(const Arguments& arguments, Context& context) {
  ChamberSettings settings;
  settings.setup = chamber_setup(arguments);
  settings.bandwidth = arguments.parsed("--bandwidth", Bandwidth::parse);
  settings.centers_hz = arguments.list("--center", Unit::hertz);
  settings.assume_independent = arguments.has("--assume-independent");
  const std::optional<CurveArgument> tau = CurveArgument::read(arguments, "--tau", Unit::second);
  if (tau) settings.decay_time_s = tau->decay_time_s();
  Table table = chamber(context.open_run("RUN", chamber_parameters(settings.setup)), settings, context.engine());
  if (tau) tau->record("tau_s", table);
  return table;
}

}  // namespace

Command chamber_command() {
  const std::vector<Flag> own = {
      {"RUN", "", "A folder of sweeps, files, an archive or a store", Flag::Kind::run, true},
      {"--bandwidth", "WIDTH", "Average over bands of 50MHz or 5% (default: a row for each frequency)"},
      {"--center", "LIST", "Centre frequencies: 3GHz,4GHz or 1GHz:6GHz:10MHz (default: the whole sweep)"},
      {"--tau", "TIME|FILE", "The decay time, or a result of decay (default: fitted to the run)"},
      {"--assume-independent", "", "Make no allowance for correlated positions", Flag::Kind::toggle},
  };
  return {"chamber", "Frequency-domain Q, K-factor, antenna efficiency and stirrer quality",
          "cavistat simulate run --tau 1.5us --volume 80 --efficiency 0.9,0.7 --k-factor 0.1\n"
          "cavistat chamber run --volume 80 --bandwidth 200MHz",
          own + size_flags() + antenna_flags() + run_flags(), run_chamber};
}

}  // namespace cavistat::commands
