#include "cavistat/analysis/field.hpp"

#include <fmt/core.h>

#include <algorithm>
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
  settings.dimensions_m = dimensions_m(arguments);
  settings.frequencies_hz = arguments.list("--frequency", Unit::hertz);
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
  const Table decayed = with_decaying_parameter(
      arguments, context, fit, [&](const OpenRun& open) { return decay(open("--run"), fit, context.engine()); });
  Table table = field(Curve::from_table(decayed, "tau", "s", "--run"), settings);
  for (const Setting& setting : decayed.settings) table.set(setting.name, setting.value);
  table.inputs = decayed.inputs;
  table.notes.insert(table.notes.begin(), decayed.notes.begin(), decayed.notes.end());
  table.warnings.insert(table.warnings.begin(), decayed.warnings.begin(), decayed.warnings.end());
  table.backend = decayed.backend;
  table.backend_reason = decayed.backend_reason;
  return table;
}

/// The volume that a result was made for. CSV keeps no settings, but the columns of `acs` imply it: only roughly
/// where the cross section comes from the ratio of the profiles.
std::optional<double> volume_behind(const CurveArgument& result, double given_m3) {
  const Table* file = result.file();
  if (file == nullptr) return std::nullopt;
  if (const auto* recorded = std::get_if<double>(file->find_setting("volume_m3"))) return *recorded;
  if (file->find("tau_loaded_s") == nullptr || file->find("acs_m2") == nullptr) return std::nullopt;
  const Curve unloaded = result.decay_time_s();
  const Curve loaded = Curve::from_table(*file, "tau_loaded", "s", result.text());
  const Curve cross_sections = result.cross_section_m2();
  std::vector<double> volumes_m3;
  for (std::size_t row = 0; row < cross_sections.points().size(); ++row) {
    const double volume =
        cross_sections.points()[row].value /
        physics::absorption_cross_section_m2(1, unloaded.points()[row].value, loaded.points()[row].value);
    if (volume > 0 && std::isfinite(volume)) volumes_m3.push_back(volume);
  }
  if (volumes_m3.empty()) return std::nullopt;
  std::ranges::sort(volumes_m3);
  const double median_m3 = volumes_m3[volumes_m3.size() / 2];
  const Column* method = file->find("method");
  const auto* methods = method ? std::get_if<std::vector<std::string>>(&method->values) : nullptr;
  const double roughly = methods && std::ranges::count(*methods, "ratio") > 0 ? 0.7 : 0.01;
  return std::abs(std::log(median_m3 / given_m3)) > roughly ? median_m3 : given_m3;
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
    settings.decay_time_volume_m3 = volume_behind(*load, settings.volume_m3);
    if (load->file()->find("tau_loaded_status") != nullptr) {
      settings.loaded_decay_time_s = Curve::from_table(*load->file(), "tau_loaded", "s", load->text());
    }
    table = field(load->decay_time_s(), settings);
  } else if (tau) {
    settings.decay_time_volume_m3 = volume_behind(*tau, settings.volume_m3);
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
      {"--frequency", "LIST", "The frequencies of the rows (default: those of the decay times)"},
      {"--power", "POWER", "Net power into the cavity, such as 1W or 30dBm (default: 1W)"},
      {"--samples", "N", "Independent stirrer positions, over which the maximum is taken (default: 12)"},
      {"--target", "FIELD", "Also give the power for this maximum field, such as 100V/m"},
  };
  return {"field", "Mean and maximum field for a power, and the power for a field",
          "cavistat field --tau 3us --dimensions 10.8x12.6x6m --acs 2m2 --samples 100 --target 100V/m",
          own + size_flags() + decay_flags() + run_flags(), run_field};
}

}  // namespace cavistat::commands
