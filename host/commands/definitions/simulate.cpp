#include <fmt/core.h>

#include "cavistat/commands/flags/simulate.hpp"
#include "cavistat/io/write_touchstone.hpp"

namespace cavistat::commands {
namespace {

/// Whether the run behaves as a measured one with its decay time would. Each doubt gets a warning.
std::string simulated_status(const SimulateSettings& settings, const Run& run, Table& table) {
  std::string status = run.header().warnings.empty() ? "ok" : "not_passive";
  const double tau_s = settings.loaded_decay_time_s();
  const auto doubt = [&](bool applies, const char* name, const char* warning) {
    if (!applies) return;
    if (status == "ok") status = name;
    table.warnings.emplace_back(warning);
  };
  constexpr double coherence_bandwidth_times_tau = 0.55;
  constexpr double least_bandwidth_times_tau = 3.9;
  doubt(settings.sweep->step_hz * tau_s > coherence_bandwidth_times_tau, "coarse_step",
        "the step exceeds the coherence bandwidth, so `decay` cannot recover --tau; sweep more points");
  doubt((run.header().axis.back() - run.header().axis.front()) * tau_s < least_bandwidth_times_tau, "narrow_band",
        "the sweep is too short for `decay` to resolve --tau; widen --frequency");
  return status;
}

Table describe(const std::string& folder, const SimulateSettings& settings, const Run& run) {
  const auto one_integer = [](std::size_t value) { return std::vector{static_cast<std::int64_t>(value)}; };
  Table table("simulate");
  table.add("folder", "", std::vector{folder});
  table.add("positions", "", one_integer(run.positions()));
  table.add("points", "", one_integer(run.points()));
  table.add("start_hz", "Hz", std::vector{run.header().axis.front()});
  table.add("stop_hz", "Hz", std::vector{run.header().axis.back()});
  table.add("step_hz", "Hz", std::vector{settings.sweep->step_hz});
  table.add("tau_s", "s", std::vector{settings.loaded_decay_time_s()});

  table.seed = settings.seed;
  table.set("ports", std::int64_t{settings.parameters.size() == 1 ? 1 : 2});
  table.set("tau_unloaded_s", settings.decay_time_s);
  if (settings.snr_db) table.set("snr_db", *settings.snr_db);
  table.set("k_factor", settings.k_factor);
  table.set("position_correlation", settings.position_correlation);
  table.set("delay_s", settings.delay_s);
  if (settings.volume_m3) table.set("volume_m3", *settings.volume_m3);
  table.set("acs_m2", settings.load_cross_section_m2);
  table.set("efficiency", std::vector(settings.efficiency.begin(), settings.efficiency.end()));
  table.set("reflection", std::vector(settings.reflection.begin(), settings.reflection.end()));
  table.set("enhanced_backscatter", settings.enhanced_backscatter);
  if (settings.loss_channels) table.set("loss_channels", std::int64_t{*settings.loss_channels});
  table.warnings = run.header().warnings;
  table.add("status", "", std::vector{simulated_status(settings, run, table)});
  return table;
}

Table run_simulate(const Arguments& arguments, Context& context) {
  const SimulateSettings settings = simulate_settings(arguments, context);
  const std::string folder = *arguments.text("FOLDER");
  const Run run = simulate(settings, context.engine());
  Table table = describe(folder, settings, run);

  const std::string truth = fmt::format("Simulated, not measured: decay time {}, seed {}",
                                        format_quantity(settings.loaded_decay_time_s(), Unit::second), settings.seed);
  const std::size_t replaced =
      write_touchstone_folder(run, folder, {{truth}, context.engine().threads(), context.engine().options().progress});
  if (replaced > 0) {
    table.notes.push_back(fmt::format("replaced an earlier simulated run of {} positions in {}", replaced, folder));
  }
  return table;
}

}  // namespace

Command simulate_command() {
  const std::vector<Flag> own = {
      {"FOLDER", "", "A new or empty folder; an earlier simulated run there is replaced", Flag::Kind::value, true},
  };
  return {"simulate", "Write a stirred run of known decay time as Touchstone files",
          "cavistat simulate run --tau 1.5us\n"
          "cavistat simulate car --tau 3us --dimensions 10.8x12.6x6m --acs 5m2",
          own + simulate_flags(), run_simulate};
}

}  // namespace cavistat::commands
