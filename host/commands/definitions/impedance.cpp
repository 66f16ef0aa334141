#include "cavistat/analysis/impedance.hpp"

#include "cavistat/commands/flags/ensemble.hpp"
#include "cavistat/commands/flags/size.hpp"

namespace cavistat::commands {
namespace {

/// What alpha was derived from, if it was not given.
std::vector<Setting> read_alpha(const Arguments& arguments, ImpedanceSettings& settings) {
  const auto quality_factor = arguments.positive("--q", Unit::ratio);
  const auto frequency_hz = arguments.positive("--frequency", Unit::hertz);
  if (const auto alpha = arguments.quantity("--alpha", Unit::none)) {
    if (quality_factor || frequency_hz || volume_m3(arguments)) {
      throw UsageError("give --alpha, or --q with the size and --frequency, not both");
    }
    settings.alpha = *alpha;
    return {};
  }
  if (!quality_factor || !frequency_hz) throw UsageError("give --alpha, or --q with the size and --frequency");
  const double volume = required_volume_m3(arguments);
  settings.alpha = loss_parameter(*quality_factor, volume, *frequency_hz);
  return {{"q", *quality_factor}, {"volume_m3", volume}, {"frequency_hz", *frequency_hz}};
}

Table run_impedance(const Arguments& arguments, Context& context) {
  ImpedanceSettings settings;
  settings.ensemble = ensemble_settings(arguments, context);
  settings.ports = small_count(arguments, "--ports").value_or(settings.ports);
  settings.modes = small_count(arguments, "--modes").value_or(settings.modes);
  const std::vector<Setting> origin = read_alpha(arguments, settings);
  Table table = impedance(settings, context.engine());
  for (const Setting& setting : origin) table.set(setting.name, setting.value);
  if (!origin.empty()) table.notes.push_back("alpha is " + format_quantity(settings.alpha, Unit::none));
  return table;
}

}  // namespace

Command impedance_command() {
  const std::vector<Flag> own = {
      {"--alpha", "A", "The loss parameter: half the modal overlap"},
      {"--q", "Q", "The cavity's Q, which gives alpha together with the size and --frequency"},
      {"--frequency", "F", "The frequency, with --q"},
      {"--ports", "N", "Ports (default: 1)"},
      {"--modes", "M", "Modes that are summed one by one; the rest are a corrected tail (default: 512)"},
  };
  return shared_among_ranks({"impedance", "Random coupling model: normalised impedance and scattering matrices",
                             "cavistat impedance --alpha 2 --ports 2 --samples-out z.npy\n"
                             "cavistat impedance --q 5000 --volume 1.2m3 --frequency 3GHz",
                             own + size_flags() + ensemble_flags(), run_impedance});
}

}  // namespace cavistat::commands
