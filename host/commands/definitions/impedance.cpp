#include <algorithm>
#include <cmath>

#include "cavistat/analysis/measured_impedance.hpp"
#include "cavistat/commands/flags/antenna.hpp"
#include "cavistat/commands/flags/circuit.hpp"
#include "cavistat/commands/flags/ensemble.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/flags/size.hpp"

namespace cavistat::commands {
namespace {

std::vector<Flag> measured_impedance_flags() {
  const std::vector<Flag> own = {
      {"--run", "RUN", "A stirred run to normalise, fit with alpha and set beside the model", Flag::Kind::run},
      {"--param", "Sij", "A reflection for one port, a transmission for two (default: two if the run has both)"},
      {"--center", "LIST", "The centres of the bands (default: bands that tile the sweep)"},
      {"--bandwidth", "B", "The width of a band, such as 100MHz or 10%"},
      {"--gate", "TIME",
       "Take the radiation impedance from this much of the response (default: the mean over positions)"},
      {"--radiation", "FILE", "Also write the radiation impedance against frequency", Flag::Kind::detail_file},
      {"--measured", "FILE", "Also write every normalised impedance", Flag::Kind::detail_file},
  };
  return own + run_flags();
}

EnsembleMethod impedance_method(const Arguments& arguments) {
  return ensemble_method(arguments, {EnsembleMethod::band, EnsembleMethod::spectrum});
}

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
  if (!quality_factor || !frequency_hz)
    throw UsageError("give --alpha, or --q with the size and --frequency, or --run");
  const double volume = required_volume_m3(arguments);
  settings.alpha = loss_parameter(*quality_factor, volume, *frequency_hz);
  settings.doubts = doubts_about_cavity(dimensions_m(arguments), volume, *frequency_hz, *quality_factor);
  return {{"q", *quality_factor}, {"volume_m3", volume}, {"frequency_hz", *frequency_hz}};
}

/// All but alpha.
ImpedanceSettings model_settings(const Arguments& arguments, const Context& context) {
  ImpedanceSettings settings;
  settings.ensemble = ensemble_settings(arguments, context);
  settings.ensemble.method = impedance_method(arguments);
  settings.circuit = voltage_circuit(arguments);
  if (settings.circuit && !arguments.has("--samples")) settings.ensemble.samples = default_voltage_samples;
  settings.ports = small_count(arguments, "--ports").value_or(settings.circuit ? 2 : 1);
  settings.modes = small_count(arguments, "--modes");
  return settings;
}

Table impedance_of_model(const Arguments& arguments, Context& context) {
  for (const Flag& flag : measured_impedance_flags()) {
    if (arguments.has(flag.name)) arguments.reject(flag.name, "it needs --run");
  }
  if (arguments.has("--efficiency") && !arguments.has("--power"))
    arguments.reject("--efficiency", "it needs --run or --power");
  ImpedanceSettings settings = model_settings(arguments, context);
  const std::vector<Setting> origin = read_alpha(arguments, settings);
  Table table = impedance(settings, context.engine());
  for (const Setting& setting : origin) table.set(setting.name, setting.value);
  if (!origin.empty()) table.notes.push_back("alpha is " + format_quantity(settings.alpha, Unit::none));
  return table;
}

MeasuredImpedanceSettings measurement_settings(const Arguments& arguments, const Context& context) {
  if (arguments.has("--center") && arguments.has("--frequency"))
    throw UsageError("give --center or --frequency, not both");
  MeasuredImpedanceSettings settings;
  settings.parameter = arguments.parsed("--param", Parameter::parse);
  settings.ports = small_count(arguments, "--ports");
  settings.centers_hz = arguments.list(arguments.has("--center") ? "--center" : "--frequency", Unit::hertz);
  settings.bandwidth = arguments.parsed("--bandwidth", Bandwidth::parse);
  settings.gate_s = arguments.positive("--gate", Unit::second);
  settings.efficiency = antenna_values(arguments, "--efficiency", Unit::ratio).value_or(settings.efficiency);
  settings.dimensions_m = dimensions_m(arguments);
  settings.volume_m3 = volume_m3(arguments);
  settings.alpha = arguments.positive("--alpha", Unit::none);
  settings.quality_factor = arguments.positive("--q", Unit::ratio);
  settings.seed = context.seed();
  settings.method = impedance_method(arguments);
  settings.modes = small_count(arguments, "--modes");
  settings.keep_values = arguments.has("--measured");
  return settings;
}

Table measured_run(const MeasuredImpedanceSettings& settings, Context& context) {
  ParameterChoice choice;
  if (settings.parameter && settings.parameter->is_reflection()) choice.parameters = {*settings.parameter};
  return measured_impedance(context.open_run("--run", choice), settings, context.engine());
}

/// Four digits of a measured value, so that rounding in a back end seldom makes it another study.
double for_study(double value) { return parse_quantity(format_quantity(value, Unit::none, 4), Unit::none); }

/// The voltage in the cavity and between the antennas that one band of the run measured.
Table voltage_in_run(const Arguments& arguments, Context& context) {
  ImpedanceSettings settings = model_settings(arguments, context);
  MeasuredImpedanceSettings measurement = measurement_settings(arguments, context);
  if (measurement.centers_hz.size() != 1) throw UsageError("--power with --run needs one --center");
  if (settings.ports != 2) throw UsageError("--power with --run needs two ports");
  if (!arguments.has("--antenna")) measurement.ports = 2;
  Table measured = measured_run(measurement, context);

  const auto first = [&](const std::string& column) { return measured.numbers(column).front(); };
  if (std::isnan(first("alpha_predicted")))
    throw InputError(measured.inputs.front(), "this band gives no alpha; give --alpha or --q");
  settings.alpha = for_study(first("alpha_predicted"));
  if (settings.circuit && !arguments.has("--antenna")) {
    settings.circuit->antenna_ohm = {{{for_study(first("resistance1_ohm")), for_study(first("reactance1_ohm"))},
                                      {for_study(first("resistance2_ohm")), for_study(first("reactance2_ohm"))}}};
  }
  if (const std::string& status = measured.texts("status").front(); status != "ok") settings.doubts = {{status, ""}};

  Table table = impedance(settings, context.engine());
  table.inputs = measured.inputs;
  table.set("frequency_hz", first("frequency_hz"));
  for (const Setting& setting : measured.settings) {
    if (table.find_setting(setting.name) == nullptr) table.set(setting.name, setting.value);
  }
  table.notes.insert(table.notes.end(), measured.notes.begin(), measured.notes.end());
  table.notes.push_back("alpha is " + format_quantity(settings.alpha, Unit::none));
  table.warnings.insert(table.warnings.end(), measured.warnings.begin(), measured.warnings.end());
  std::ranges::copy_if(measured.details, std::back_inserter(table.details),
                       [](const Table& each) { return each.name != "histogram"; });
  table.details.emplace_back("run").columns = std::move(measured.columns);
  return table;
}

Table run_impedance(const Arguments& arguments, Context& context) {
  if (!arguments.has("--run")) return impedance_of_model(arguments, context);
  if (voltage_circuit(arguments)) return voltage_in_run(arguments, context);
  for (const char* const flag : {"--samples-out", "--checkpoint", "--checkpoint-interval"}) {
    if (arguments.has(flag))
      arguments.reject(flag, "with --run it needs --power; --measured writes the measured values");
  }
  MeasuredImpedanceSettings settings = measurement_settings(arguments, context);
  settings.samples = arguments.count("--samples", 1).value_or(settings.samples);
  return measured_run(settings, context);
}

std::vector<Flag> model_flags() {
  return {
      {"--alpha", "A", "The loss parameter: half the modal overlap"},
      {"--q", "Q", "The cavity's Q, which gives alpha together with the size and --frequency"},
      {"--frequency", "F", "The frequency, with --q"},
      {"--ports", "N", "Ports (default: 1; with --power, 2)"},
      {"--method", "auto|band|spectrum", "How a cavity is drawn (default: the fastest way that is accurate)"},
      {"--modes", "M", "The size of the random matrix (default: 512; with --run, 64)"},
      {"--efficiency", "E[,E]",
       "Radiation efficiency of both antennas, or of each, with --run or --power (default: 1)"},
  };
}

/// Keys that a configuration file holds for other commands, such as `run`, `power` or `method`, must not turn a plain
/// ensemble into another job.
std::vector<Flag> impedance_flags_in_use(const Arguments& arguments) {
  const bool measured = arguments.has("--run") && !arguments.has("--alpha") && !arguments.has("--q");
  const bool induced = arguments.has("--load") || arguments.has("--source") || arguments.has("--antenna");
  std::vector<Flag> flags = model_flags() + size_flags() + ensemble_flags();
  if (!measured && !induced) std::erase_if(flags, [](const Flag& flag) { return flag.name == "--efficiency"; });
  if (measured) flags = flags + measured_impedance_flags();
  if (induced) flags = flags + circuit_flags();
  return without_foreign_method(flags, arguments);
}

}  // namespace

Command impedance_command() {
  Command command{"impedance", "Random coupling model: normalised impedance, measured alpha and induced voltage",
                  "cavistat impedance --alpha 2 --ports 2 --samples-out z.npy\n"
                  "cavistat impedance --q 5000 --volume 1.2m3 --frequency 3GHz --power 10W --load 1kohm\n"
                  "cavistat impedance --run sweeps --volume 1.2m3 --report impedance.html",
                  model_flags() + size_flags() + circuit_flags() + ensemble_flags() + measured_impedance_flags(),
                  run_impedance};
  command.flags_in_use = impedance_flags_in_use;
  return shared_among_ranks(command);
}

}  // namespace cavistat::commands
