#include "cavistat/analysis/modes.hpp"

#include <cmath>

#include "cavistat/commands/flags/run.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::commands {
namespace {

/// A magnitude, or a level in dB.
double parse_magnitude(const std::string& text) {
  if (trimmed(text).ends_with("dB")) return std::pow(10.0, parse_quantity(text, Unit::decibel) / 20);
  return parse_quantity(text, Unit::none);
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
  return settings;
}

Table run_modes(const Arguments& arguments, Context& context) {
  ModesSettings settings = modes_settings(arguments);
  settings.keep_curve = context.wants_plots() || arguments.has("--curve");
  ParameterChoice choice = settings.parameter
                               ? ParameterChoice{{*settings.parameter}, ParameterChoice::Keep::all_required}
                               : ParameterChoice{{s11, s21, s22, s12}, ParameterChoice::Keep::first_measured};
  choice.magnitude_suffices = true;
  return modes(context.open_run("RUN", choice), settings, context.engine());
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
      {"--summary", "FILE", "Write the statistics by band to a file of their own", Flag::Kind::detail_file},
      {"--positions", "FILE", "Write the statistics by position to a file of their own", Flag::Kind::detail_file},
      {"--curve", "FILE", "Also write the first sweep beside its fit", Flag::Kind::detail_file},
  };
  return {"modes", "Every resonance in a sweep: frequency, loaded and unloaded Q, coupling",
          "cavistat modes box.s1p --band 0.6GHz:2GHz\n"
          "cavistat modes resonator.s2p --param S21 --thru -1.2dB",
          own + run_flags(), run_modes};
}

}  // namespace cavistat::commands
