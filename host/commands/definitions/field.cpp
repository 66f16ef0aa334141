#include "cavistat/analysis/field.hpp"

#include <fmt/core.h>

#include <cmath>

#include "cavistat/commands/flags/curve.hpp"
#include "cavistat/commands/flags/decay.hpp"
#include "cavistat/commands/flags/run.hpp"
#include "cavistat/commands/flags/size.hpp"
#include "cavistat/physics/absorption.hpp"

namespace cavistat::commands {
namespace {

FieldSettings field_settings(const Arguments& arguments) {
  FieldSettings settings;
  settings.volume_m3 = required_volume_m3(arguments);
  settings.power_w = arguments.positive("--power", Unit::watt).value_or(settings.power_w);
  settings.target_v_m = arguments.positive("--target", Unit::volt_per_metre);
  // A count of independent positions need not be whole.
  const auto count_or_number = [](const std::string& text) {
    const bool has_multiplier = text.ends_with('k') || text.ends_with('M') || text.ends_with('G');
    return has_multiplier ? static_cast<double>(parse_count(text)) : parse_quantity(text, Unit::none);
  };
  settings.samples = arguments.parsed("--samples", count_or_number).value_or(settings.samples);
  return settings;
}

Table field_of_run(const Arguments& arguments, Context& context, const FieldSettings& settings) {
  const DecaySettings fit = decay_settings(arguments);
  const Run run = context.open_run("--run", decay_parameter(fit));
  const Table decayed = decay(run, fit, context.engine());
  Table table = field(Curve::from_table(decayed, "tau", "s", run.header().name), settings);
  for (const Setting& setting : decayed.settings) table.set(setting.name, setting.value);
  table.inputs = decayed.inputs;
  table.notes = decayed.notes;
  table.warnings.insert(table.warnings.begin(), decayed.warnings.begin(), decayed.warnings.end());
  table.backend = decayed.backend;
  table.backend_reason = decayed.backend_reason;
  return table;
}

/// The decay times in a result of `acs` are those of the cavity that it was measured in.
void warn_of_another_volume(const CurveArgument& result, double volume_m3, Table& table) {
  if (result.file()->find("tau_loaded_s") == nullptr) return;
  const Curve unloaded = result.decay_time_s();
  const Curve loaded = Curve::from_table(*result.file(), "tau_loaded", "s", result.text());
  const Curve cross_sections = result.cross_section_m2();
  for (std::size_t row = 0; row < cross_sections.points().size(); ++row) {
    const double own_volume_m3 =
        cross_sections.points()[row].value /
        physics::absorption_cross_section_m2(1, unloaded.points()[row].value, loaded.points()[row].value);
    if (!(std::abs(own_volume_m3 / volume_m3 - 1) > 0.01)) continue;
    table.warnings.push_back(
        fmt::format("{} holds the decay times of a cavity of {:.4g} m3, not {:.4g} m3; for another "
                    "cavity, give its own --tau",
                    result.text(), own_volume_m3, volume_m3));
    return;
  }
}

Table run_field(const Arguments& arguments, Context& context) {
  FieldSettings settings = field_settings(arguments);
  if (arguments.has("--tau") && arguments.has("--run")) throw UsageError("give --tau or --run, not both");
  const std::optional<CurveArgument> load = CurveArgument::read(arguments, "--acs", Unit::square_metre);
  const std::optional<CurveArgument> tau = CurveArgument::read(arguments, "--tau", Unit::second);
  if (load) settings.cross_section_m2 = load->cross_section_m2();
  const bool load_has_decay_times = load && load->file() != nullptr && load->file()->find("tau_unloaded_s") != nullptr;

  Table table;
  if (arguments.has("--run")) {
    table = field_of_run(arguments, context, settings);
  } else if (load_has_decay_times && (!tau || tau->text() == load->text())) {
    settings.cross_section_shares_decay_time = true;
    table = field(load->decay_time_s(), settings);
    warn_of_another_volume(*load, settings.volume_m3, table);
  } else if (tau) {
    table = field(tau->decay_time_s(), settings);
    tau->record("tau_unloaded_s", table);
  } else {
    throw UsageError("a decay time is required: give --tau, --run, or --acs with a file that acs wrote");
  }
  if (load) load->record("acs_m2", table);
  if (!arguments.has("--samples")) {
    table.notes.push_back(fmt::format("the maximum is that of {} independent positions; --samples sets another number",
                                      settings.samples));
  }
  return table;
}

}  // namespace

Command field_command() {
  const std::vector<Flag> own = {
      {"--tau", "TIME|FILE", "The decay time without the load, or a result of decay"},
      {"--run", "RUN", "A run without the load, to fit the decay time to", Flag::Kind::run},
      {"--acs", "AREA|FILE", "The load's cross section, or a result of acs, which also holds the decay times"},
      {"--power", "POWER", "Net power into the cavity, such as 1W or 30dBm (default: 1W)"},
      {"--samples", "N", "Independent stirrer positions, over which the maximum is taken (default: 12)"},
      {"--target", "FIELD", "Also give the power for this maximum field, such as 100V/m"},
  };
  return {"field", "Mean and maximum field for a power, and the power for a field",
          "cavistat field --tau 3us --dimensions 10.8x12.6x6m --acs 2m2 --samples 100 --target 100V/m",
          own + size_flags() + decay_flags() + run_flags(), run_field};
}

}  // namespace cavistat::commands
