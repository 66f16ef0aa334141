#include "cavistat/analysis/leakage.hpp"

#include "cavistat/commands/flags/antenna.hpp"
#include "cavistat/commands/flags/ensemble.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/flags/size.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::commands {
namespace {

/// Every value of a flag that may be repeated and may hold a list.
template <class Parser>
auto all_parsed(const Arguments& arguments, const std::string& flag, const Parser& parser) {
  std::vector<decltype(parser(std::string_view()))> values;
  try {
    for (const std::string& text : arguments.texts(flag)) {
      for (const std::string_view piece : split(text, ',')) values.push_back(parser(piece));
    }
  } catch (const UsageError& error) {
    arguments.reject(flag, error.what());
  }
  return values;
}

/// Nothing for a run that `decay` cannot take; alpha then comes from its frequency-domain Q.
std::optional<Table> decay_if_possible(const Run& run, const ChamberSetup& setup, Engine& engine) {
  DecaySettings settings;
  settings.parameter = setup.parameter;
  try {
    return decay(run, settings, engine);
  } catch (const Error&) {
    return std::nullopt;
  }
}

void read_measurement(const Arguments& arguments, Context& context, LeakageSettings& settings) {
  if (arguments.has("--closed") != arguments.has("--open")) throw UsageError("--closed and --open go together");
  if (!arguments.has("--closed")) {
    if (arguments.has("--measured")) arguments.reject("--measured", "it needs --closed and --open");
    return;
  }
  const ChamberSetup setup = chamber_setup(arguments);
  const Run closed = context.open_run("--closed", chamber_parameters(setup));
  settings.measured =
      measured_leakage(closed, context.open_run("--open", chamber_parameters(setup)), setup, context.engine());
  if (!settings.alpha && !settings.closed_q) settings.closed_decay = decay_if_possible(closed, setup, context.engine());
}

Table run_leakage(const Arguments& arguments, Context& context) {
  LeakageSettings settings;
  settings.ensemble = ensemble_settings(arguments, context);
  settings.ensemble.method =
      ensemble_method(arguments, {EnsembleMethod::band, EnsembleMethod::spectrum, EnsembleMethod::diffuse});
  settings.dimensions_m = dimensions_m(arguments);
  settings.volume_m3 = required_volume_m3(arguments);
  settings.apertures = all_parsed(arguments, "--aperture", physics::Aperture::parse);
  settings.absorbers_m2 = all_parsed(arguments, "--absorber",
                                     [](std::string_view text) { return parse_quantity(text, Unit::square_metre); });
  const std::string loss = arguments.choice("--loss", {"all", "apertures", "absorbers"});
  if (loss != "all") settings.counted = loss == "apertures" ? CountedLoss::apertures : CountedLoss::absorbers;
  settings.frequencies_hz = arguments.list("--frequency", Unit::hertz);
  if (arguments.has("--alpha") && arguments.has("--q")) throw UsageError("give --alpha or --q, not both");
  settings.alpha = arguments.quantity("--alpha", Unit::none);
  settings.closed_q = arguments.positive("--q", Unit::ratio);
  settings.modes = small_count(arguments, "--modes");
  settings.probes = small_count(arguments, "--probes").value_or(settings.probes);
  settings.cells_per_wavelength = small_count(arguments, "--mesh").value_or(settings.cells_per_wavelength);
  settings.mesh_only = arguments.has("--mesh");
  read_measurement(arguments, context, settings);
  return leakage(settings, context.engine());
}

}  // namespace

Command leakage_command() {
  const std::vector<Flag> own = {
      {"--aperture", "LxW", "A rectangle such as 300x20mm, or circle:50mm by its diameter; may be repeated",
       Flag::Kind::repeated},
      {"--absorber", "AREA", "The absorption cross section of a load, such as 0.1m2; may be repeated",
       Flag::Kind::repeated},
      {"--loss", "all|apertures|absorbers",
       "Whose lost power is in Q; the others still load the cavity (default: all)"},
      {"--frequency", "LIST", "Frequencies, each with its own samples (default: across the band of --open)"},
      {"--alpha", "A", "The loss parameter of the closed cavity (default: as --closed measures it, or 1)"},
      {"--q", "Q", "The Q of the closed cavity, in place of --alpha"},
      {"--method", "auto|band|spectrum|diffuse", "How a cavity is drawn (default: the fastest way that is accurate)"},
      {"--modes", "M", "The size of the random matrix (default: 512, or more for many channels)"},
      {"--probes", "N", "Estimate the stored energy with N three-axis probes (default: the exact energy)"},
      {"--mesh", "CELLS",
       "Solve every aperture on a mesh of so many cells a wavelength (default: 10, or a faster model)"},
      {"--quantiles", "FILE", "Also write quantiles from 0.01 % to 99.99 %", Flag::Kind::detail_file},
      {"--channels", "FILE", "Also write each loss channel's transmission", Flag::Kind::detail_file},
      {"--closed", "RUN", "A stirred run with the apertures closed", Flag::Kind::run},
      {"--open", "RUN", "The same with them open; the measured Q is set beside the predicted", Flag::Kind::run},
      {"--measured", "FILE", "Also write the measured Q at each frequency", Flag::Kind::detail_file},
  };
  Command command{
      "leakage", "The distribution of the Q of a cavity's apertures and absorbers",
      "cavistat leakage --dimensions 0.784x1.494x1m --aperture 304.8x304.8mm --frequency 1GHz:1.25GHz:50MHz\n"
      "cavistat leakage --volume 1.17m3 --aperture circle:200mm --closed shut --open ajar",
      size_flags() + own + ensemble_flags() + antenna_flags() + run_flags(), run_leakage};
  command.flags_in_use = [flags = command.flags](const Arguments& arguments) {
    return without_foreign_method(flags, arguments);
  };
  return shared_among_ranks(command);
}

}  // namespace cavistat::commands
