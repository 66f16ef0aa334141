#include "cavistat/commands/flags/simulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/commands/flags/antenna.hpp"
#include "cavistat/commands/flags/size.hpp"
#include "cavistat/core/text.hpp"
#include "cavistat/io/limits.hpp"

namespace cavistat::commands {
namespace {

/// From --frequency CENTER, START:STOP or START:STOP:STEP, and --points. What they leave open suits the decay time.
FrequencySweep sweep_from(const Arguments& arguments, double decay_time_s) {
  FrequencySweep sweep = FrequencySweep::suited_to(decay_time_s);
  const auto points = arguments.count("--points", 2);
  sweep.points = points.value_or(sweep.points);
  const auto given =
      arguments.parsed("--frequency", [](const auto& text) { return parse_tuple(text, ':', Unit::hertz); });
  if (!given) return sweep;

  const std::vector<double>& parts = *given;
  if (parts.size() > 3 || std::ranges::min(parts) <= 0 || (parts.size() > 1 && parts[1] <= parts[0])) {
    arguments.reject("--frequency", "give CENTER, START:STOP or START:STOP:STEP, positive and ascending");
  }
  const auto steps = static_cast<double>(sweep.points - 1);
  if (parts.size() == 1) {
    sweep.step_hz = std::min(sweep.step_hz, parts[0] / steps);
    sweep.start_hz = parts[0] - sweep.step_hz * steps / 2;
    return sweep;
  }
  const double span_hz = parts[1] - parts[0];
  if (parts.size() == 3 && points) throw UsageError("give --frequency a step, or give --points, not both");
  if (points) return {parts[0], span_hz / steps, *points};
  const double step_hz = parts.size() == 3 ? parts[2] : span_hz / std::ceil(span_hz / sweep.step_hz);
  return {parts[0], step_hz, static_cast<std::size_t>(std::min(span_hz / step_hz + 1e-6, 1e18)) + 1};
}

/// A run that the readers would refuse is of no use.
void check_readable(const SimulateSettings& settings, std::size_t points) {
  const auto require = [](std::size_t count, std::size_t limit, const char* what, const char* remedy) {
    if (count <= limit) return;
    throw UsageError(fmt::format("{} {} are too many, as a run may have {} at most: {}", count, what, limit, remedy));
  };
  require(settings.positions, io::limits::positions, "positions", "lower --positions");
  require(points, io::limits::points, "points", "lower --points, or shorten --frequency");
}

}  // namespace

std::vector<Flag> simulate_flags() {
  const std::vector<Flag> own = {
      {"--tau", "TIME", "The decay time, without the load", Flag::Kind::value, true},
      {"--positions", "N", "Stirrer positions (default: 36)"},
      {"--frequency", "SWEEP",
       "START:STOP:STEP, START:STOP or a centre (default: from 1 GHz, at a step to suit --tau)"},
      {"--points", "N", "Points in the sweep, in place of a step (default: 4001)"},
      {"--ports", "1|2", "Write .s1p or .s2p files (default: 2)"},
      {"--snr", "DB", "How far the profile's noise floor lies below its start, or none (default: 50)"},
      {"--k-factor", "K", "Unstirred over stirred power of S21, such as 0.5 or 3dB (default: 0)"},
      {"--position-correlation", "R", "Correlation of the stirred field at neighbouring positions (default: 0)"},
      {"--delay", "TIME", "Delay of the unstirred paths and of the start of the decay (default: 0)"},
      {"--acs", "AREA", "Absorption cross section of a load, such as 5m2; needs the size"},
      {"--loss-channels", "K", "Make separate modes with K loss channels, so that the decay is curved; needs the size"},
      {"--efficiency", "E[,E]", "Radiation efficiency of both antennas, or of each (default: 1)"},
      {"--reflection", "G[,G]", "Magnitude of the unstirred reflection of both antennas, or of each (default: 0)"},
      {"--enhanced-backscatter", "E", "Stirred reflected over transmitted power, for like antennas (default: 2)"},
  };
  return own + size_flags();
}

SimulateSettings simulate_settings(const Arguments& arguments, const Context& context) {
  SimulateSettings settings;
  if (!arguments.has("--tau")) throw UsageError("--tau is required");
  settings.decay_time_s = *arguments.positive("--tau", Unit::second);
  settings.sweep = sweep_from(arguments, settings.decay_time_s);
  settings.positions = arguments.count("--positions", 1).value_or(settings.positions);
  if (arguments.count("--ports", 1, 2) == 1) {
    if (arguments.has("--k-factor")) arguments.reject("--k-factor", "it needs two ports; for one, give --reflection");
    settings.parameters = {s11};
  }
  check_readable(settings, settings.sweep->points);
  settings.seed = context.seed();
  if (const auto snr = arguments.text("--snr")) {
    const bool noiseless = lower_case(*snr) == "none" || lower_case(*snr) == "inf";
    settings.snr_db = noiseless ? std::nullopt : arguments.quantity("--snr", Unit::decibel);
  }
  settings.k_factor = arguments.quantity("--k-factor", Unit::ratio).value_or(0);
  settings.position_correlation = arguments.quantity("--position-correlation", Unit::none).value_or(0);
  settings.delay_s = arguments.quantity("--delay", Unit::second).value_or(0);
  settings.volume_m3 = volume_m3(arguments);
  settings.load_cross_section_m2 = arguments.quantity("--acs", Unit::square_metre).value_or(0);
  settings.efficiency = antenna_values(arguments, "--efficiency", Unit::ratio).value_or(settings.efficiency);
  settings.reflection = antenna_values(arguments, "--reflection", Unit::none).value_or(settings.reflection);
  settings.enhanced_backscatter =
      arguments.quantity("--enhanced-backscatter", Unit::ratio).value_or(settings.enhanced_backscatter);
  if (const auto channels = arguments.count("--loss-channels", 1, 1'000'000)) {
    settings.loss_channels = static_cast<int>(*channels);
  }
  return settings;
}

}  // namespace cavistat::commands
