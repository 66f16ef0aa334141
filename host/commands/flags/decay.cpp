#include "cavistat/commands/flags/decay.hpp"

namespace cavistat::commands {

std::vector<Flag> decay_flags() {
  return {
      {"--param", "Sij", "The parameter (default: S21 if measured, else S11)"},
      {"--center", "LIST", "Centre frequencies: 3GHz,4GHz or 1GHz:6GHz:10MHz (default: bands across the sweep)"},
      {"--bandwidth", "WIDTH", "200MHz or 10% (default: 10% below 1 GHz, 200MHz above, as the sweep allows)"},
      {"--window", "NAME", "hann (default), kaiser:BETA, hamming, blackman, tukey:FRACTION or rectangular"},
      {"--fit", "likelihood|line", "A model with window, floor and wrap-round (default), or a regression in dB"},
      {"--fit-range", "START:STOP", "Delays to fit, such as 0.5us:5us (default: picked for each centre)"},
      {"--keep-unstirred", "", "Do not subtract the mean over positions", Flag::Kind::toggle},
  };
}

DecaySettings decay_settings(const Arguments& arguments) {
  DecaySettings settings;
  settings.parameter = arguments.parsed("--param", Parameter::parse);
  settings.centers_hz = arguments.list("--center", Unit::hertz);
  settings.bandwidth = arguments.parsed("--bandwidth", Bandwidth::parse);
  settings.window = arguments.parsed("--window", Window::parse).value_or(Window{});
  if (arguments.choice("--fit", {"likelihood", "line"}) == "line") settings.fit = DecayFit::line;
  if (const auto range = arguments.tuple("--fit-range", 2, Unit::second, ':')) {
    settings.fit_range = TimeRange{range->front(), range->back()};
  }
  settings.remove_unstirred = !arguments.has("--keep-unstirred");
  return settings;
}

ParameterChoice decay_parameter(const DecaySettings& settings) {
  if (settings.parameter) return {{*settings.parameter}, ParameterChoice::Keep::all_required};
  return {{s21, s12, s11, s22}, ParameterChoice::Keep::first_measured};
}

}  // namespace cavistat::commands
