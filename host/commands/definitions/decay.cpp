#include "cavistat/commands/flags/decay.hpp"
#include "cavistat/commands/flags/run.hpp"

namespace cavistat::commands {
namespace {

Table run_decay(const Arguments& arguments, Context& context) {
  DecaySettings settings = decay_settings(arguments);
  if (context.wants_plots()) settings.profiles = KeepProfiles::for_plots;
  if (arguments.has("--profiles")) settings.profiles = KeepProfiles::all;
  return with_decaying_parameter(arguments, context, settings,
                                 [&](const OpenRun& open) { return decay(open("RUN"), settings, context.engine()); });
}

}  // namespace

Command decay_command() {
  const std::vector<Flag> own = {
      {"RUN", "", "A folder of sweeps, files, an archive or a store", Flag::Kind::run, true},
      {"--profiles", "FILE", "Also write each power delay profile with its fit", Flag::Kind::detail_file},
  };
  return {"decay", "Decay time and Q against frequency, from a stirred run",
          "cavistat simulate run --tau 1.5us\n"
          "cavistat decay run --bandwidth 50MHz -o decay.csv",
          own + decay_flags() + run_flags(), run_decay};
}

}  // namespace cavistat::commands
