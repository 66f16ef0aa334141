#include "cavistat/analysis/acs.hpp"

#include "cavistat/commands/flags/decay.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/flags/size.hpp"

namespace cavistat::commands {
namespace {

Table run_acs(const Arguments& arguments, Context& context) {
  AcsSettings settings;
  settings.volume_m3 = required_volume_m3(arguments);
  settings.decay = decay_settings(arguments);
  if (context.wants_plots()) settings.decay.profiles = KeepProfiles::for_plots;
  if (arguments.has("--profiles")) settings.decay.profiles = KeepProfiles::all;
  if (arguments.choice("--uncertainty", {"measured", "xu"}) == "xu") settings.uncertainty = AcsUncertainty::xu;
  return with_decaying_parameter(arguments, context, settings.decay, [&](const OpenRun& open) {
    const Run unloaded = open("--unloaded");
    return acs(unloaded, open("--loaded"), settings, context.engine());
  });
}

}  // namespace

Command acs_command() {
  const std::vector<Flag> own = {
      {"--unloaded", "RUN", "The run without the load", Flag::Kind::run, true},
      {"--loaded", "RUN", "The run with the load", Flag::Kind::run, true},
      {"--uncertainty", "measured|xu", "From the fit (default), or 10% / sqrt(positions) of each decay time"},
      {"--profiles", "FILE", "Also write both runs' power delay profiles with their fits", Flag::Kind::detail_file},
  };
  return {"acs", "Absorption cross section of a load, from an unloaded and a loaded run",
          "cavistat simulate empty --tau 3us --dimensions 10.8x12.6x6m\n"
          "cavistat simulate car --tau 3us --dimensions 10.8x12.6x6m --acs 2m2\n"
          "cavistat acs --unloaded empty --loaded car --dimensions 10.8x12.6x6m -o acs.csv",
          own + size_flags() + decay_flags() + run_flags(), run_acs};
}

}  // namespace cavistat::commands
