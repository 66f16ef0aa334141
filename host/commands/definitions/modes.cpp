#include "cavistat/analysis/modes.hpp"

#include <cmath>

#include "cavistat/analysis/modes/input.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/flags/size.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::commands {
namespace {

/// A magnitude, or a level in dB.
double parse_magnitude(const std::string& text) {
  if (trimmed(text).ends_with("dB")) return std::pow(10.0, parse_quantity(text, Unit::decibel) / 20);
  return parse_quantity(text, Unit::none);
}

void read_cavity(const Arguments& arguments, ModesSettings& settings) {
  settings.volume_m3 = volume_m3(arguments);
  if (const auto sides = dimensions_m(arguments)) {
    const auto [a, b, c] = *sides;
    settings.wall_area_m2 = 2 * (a * b + b * c + c * a);
  }
  settings.conductivity_s_m =
      arguments.positive("--conductivity", Unit::siemens_per_metre).value_or(settings.conductivity_s_m);
  if (const auto sides = arguments.lengths("--aperture", 2)) settings.apertures_m.push_back({(*sides)[0], (*sides)[1]});
  for (const std::string flag : {"--conductivity", "--aperture", "--comparison"}) {
    if (arguments.has(flag) && !settings.volume_m3)
      throw UsageError(flag + " needs the cavity's size: give --dimensions AxBxC or --volume V");
  }
}

ModesSettings modes_settings(const Arguments& arguments) {
  ModesSettings settings;
  settings.parameter = arguments.parsed("--param", Parameter::parse);
  if (arguments.has("--fit")) {
    settings.fit = arguments.choice("--fit", {"complex", "power"}) == "power" ? ModeFit::power : ModeFit::complex;
  }
  const std::string type = arguments.choice("--type", {"auto", "reflection", "transmission", "notch"});
  if (type == "reflection") settings.type = ResonanceType::reflection;
  if (type == "transmission") settings.type = ResonanceType::transmission;
  if (type == "notch") settings.type = ResonanceType::notch;
  if (const auto band = arguments.tuple("--band", 2, Unit::hertz, ':')) settings.band = {band->front(), band->back()};
  settings.delay_s = arguments.quantity("--delay", Unit::second);
  settings.thru_magnitude = arguments.parsed("--thru", parse_magnitude).value_or(1);
  settings.overcoupled = arguments.has("--overcoupled");
  settings.interference = !arguments.has("--no-interference");
  read_cavity(arguments, settings);
  return settings;
}

Table run_modes(const Arguments& arguments, Context& context) {
  ModesSettings settings = modes_settings(arguments);
  settings.keep_curve = context.wants_plots() || arguments.has("--curve");
  ParameterChoice choice = settings.parameter
                               ? ParameterChoice{{*settings.parameter}, ParameterChoice::Keep::all_required}
                               : ParameterChoice{{s11, s21, s22, s12}, ParameterChoice::Keep::first_measured};
  choice.magnitude_suffices = true;
  Run run = context.open_run("RUN", choice);
  // Only a filler makes it worth holding the other parameters.
  const RunHeader& header = run.header();
  if (!settings.parameter && header.parameters.size() == 1 && header.parameters_in_files.size() > 1 &&
      modal::is_constant(run, header.parameters.front())) {
    choice.keep = ParameterChoice::Keep::those_present;
    run = context.open_run("RUN", choice);
  }
  return modes(run, settings, context.engine());
}

}  // namespace

Command modes_command() {
  const std::vector<Flag> own = {
      {"RUN", "", "A sweep, a folder of sweeps, an archive or a store", Flag::Kind::run, true},
      {"--param", "Sij", "The parameter (default: S11 if measured, else S21)"},
      {"--fit", "complex|power", "Poles in S (default where there is phase), or Lorentzians in |S|^2"},
      {"--band", "START:STOP", "Search only here, such as 1GHz:2GHz"},
      {"--type", "NAME", "reflection, transmission or notch (default: from the parameter and the shape)"},
      {"--delay", "TIME", "The cables' delay, for the complex fit (default: fitted)"},
      {"--thru", "MAGNITUDE", "|S21| of the cables alone, such as 0.874 or -1.2dB, for transmission (default: 1)"},
      {"--overcoupled", "", "Take the dips of a power fit as over-coupled", Flag::Kind::toggle},
      {"--no-interference", "", "Keep every resonance of a power fit symmetric", Flag::Kind::toggle},
      {"--conductivity", "SIGMA", "Of the walls, for the Q that the cavity's size predicts (default: 3.5e7 S/m)"},
      {"--aperture", "AxB", "A rectangular aperture, such as 150x60mm, for that prediction"},
      {"--comparison", "FILE", "Write the decay's Q and the predicted Q to a file; needs the size",
       Flag::Kind::detail_file},
      {"--summary", "FILE", "Write the statistics by band to a file of their own", Flag::Kind::detail_file},
      {"--positions", "FILE", "Write the statistics by position to a file of their own", Flag::Kind::detail_file},
      {"--curve", "FILE", "Also write the first sweep beside its fit", Flag::Kind::detail_file},
  };
  return {"modes", "Every resonance in a sweep: frequency, loaded and unloaded Q, coupling",
          "cavistat modes box.s1p --band 0.6GHz:2GHz\n"
          "cavistat modes box.s1p --dimensions 300x120x300mm --report box.html\n"
          "cavistat modes resonator.s2p --param S21 --thru -1.2dB",
          own + size_flags() + run_flags(), run_modes};
}

}  // namespace cavistat::commands
