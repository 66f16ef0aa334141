#include "cavistat/analysis/balance.hpp"

#include "cavistat/commands/command.hpp"
#include "cavistat/io/read_scene.hpp"

namespace cavistat::commands {
namespace {

Table run_balance(const Arguments& arguments, Context& context) {
  BalanceSettings settings;
  settings.frequencies_hz = arguments.list("--frequency", Unit::hertz);
  if (const auto samples = arguments.count("--samples", 1)) settings.samples = static_cast<double>(*samples);
  settings.scalar_modal_density = arguments.choice("--modal-density", {"electromagnetic", "scalar"}) == "scalar";
  const Scene scene = read_scene(*arguments.text("SCENE"));
  return arguments.has("--resonances") ? scene_resonances(scene, settings) : balance(scene, settings, context.engine());
}

}  // namespace

Command balance_command() {
  return {
      "balance",
      "Q, modal overlap, field and shielding of cavities joined by apertures",
      "cavistat balance examples/bremner-ap2.toml --frequency 3GHz:6GHz:1GHz\n"
      "cavistat balance examples/bremner-ap2.toml --frequency 2GHz --resonances",
      {
          {"SCENE", "", "A TOML file of [[cavity]], [[antenna]], [[absorber]], [[aperture]] and [[source]]",
           Flag::Kind::value, true},
          {"--frequency", "LIST", "Such as 3GHz,4GHz or 1GHz:6GHz:100MHz (default: the scene's)"},
          {"--samples", "N", "Independent samples of the field, for its maximum (default: 12)"},
          {"--modal-density", "NAME", "electromagnetic (default), or scalar: Bremner's, which is half of it"},
          {"--resonances", "", "List the boxes' resonances up to the highest frequency instead", Flag::Kind::toggle},
          {"--losses", "FILE", "Write each loss's cross section, Q and power to a file", Flag::Kind::detail_file},
          {"--antennas", "FILE", "Write the power and voltage that each antenna receives to a file",
           Flag::Kind::detail_file},
      },
      run_balance};
}

}  // namespace cavistat::commands
