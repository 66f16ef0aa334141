#include "cavistat/analysis/simulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/kernels/jobs/modal_sweeps.hpp"
#include "cavistat/physics/absorption.hpp"
#include "cavistat/physics/decay_time.hpp"
#include "cavistat/physics/stirred_transfer.hpp"

namespace cavistat {
namespace {

using Samples = std::vector<std::complex<float>>;

constexpr double level_without_volume = 1e-3;
constexpr double most_samples = 1 << 28;  // of one parameter: 2 GB
constexpr std::size_t most_points = 1 << 24;

void require(bool holds, const char* message) {
  if (!holds) throw UsageError(message);
}

bool within(double value, double least, double most) { return value >= least && value <= most; }

void check(const SimulateSettings& settings) {
  require(within(settings.decay_time_s, 1e-12, 1), "--tau must be from 1 ps to 1 s");
  require(settings.positions > 0, "--positions must be at least 1");
  require(within(settings.snr_db.value_or(0), -100, 300), "--snr must be from -100 to 300 dB");
  require(within(settings.k_factor, 0, 1e12), "--k-factor must be from 0 to 1e12");
  require(settings.position_correlation >= 0 && settings.position_correlation < 1,
          "--position-correlation must be at least 0 and below 1");
  require(within(settings.delay_s, 0, 1), "--delay must be from 0 to 1 s");
  require(settings.volume_m3.value_or(1) > 0, "--volume must be positive");
  require(settings.load_cross_section_m2 >= 0, "--acs must not be negative");
  require(settings.load_cross_section_m2 == 0 || settings.volume_m3.has_value(),
          "--acs needs the cavity's size: give --dimensions AxBxC or --volume V");
  require(within(settings.loss_channels.value_or(1), 1, 1e6), "--loss-channels must be from 1 to 1,000,000");
  require(!settings.loss_channels || settings.volume_m3.has_value(),
          "--loss-channels needs the cavity's size: give --dimensions AxBxC or --volume V");
  require(within(settings.enhanced_backscatter, 1e-3, 1e3), "--enhanced-backscatter must be from 0.001 to 1000");
  for (std::size_t port = 0; port < 2; ++port) {
    require(settings.efficiency[port] > 0 && settings.efficiency[port] <= 1,
            "--efficiency must be above 0 and at most 1");
    require(settings.reflection[port] >= 0 && settings.reflection[port] < 1,
            "--reflection must be at least 0 and below 1");
  }
  const auto simulated = [](Parameter each) { return within(each.to_port, 1, 2) && within(each.from_port, 1, 2); };
  require(!settings.parameters.empty() && std::ranges::all_of(settings.parameters, simulated),
          "a simulated run holds one or more of S11, S21, S12 and S22");
}

void check(const FrequencySweep& sweep, std::size_t positions) {
  require(sweep.start_hz > 0 && sweep.points > 0 && sweep.step_hz > 1e-14 * sweep.start_hz,
          "--frequency must start above 0 Hz and ascend");
  if (sweep.points > most_points || static_cast<double>(sweep.points) * static_cast<double>(positions) > most_samples) {
    throw UsageError(fmt::format("{} positions of {} points are too many: lower --positions, or shorten --frequency",
                                 positions, sweep.points));
  }
}

/// The walls take a fifth of the empty cavity's mean loss, and damp every mode alike, as a load does.
kernels::ModeLosses mode_losses(const SimulateSettings& settings, int channels, double volume_m3) {
  kernels::ModeLosses losses{channels, 0.8, 0.2};
  const double mean_rate = losses.decay_time() / settings.decay_time_s;
  losses.channel_rate *= mean_rate;
  losses.common_rate =
      losses.common_rate * mean_rate + physics::speed_of_light_m_s * settings.load_cross_section_m2 / volume_m3;
  return losses;
}

/// Unset if the decay is one exponential.
std::optional<kernels::ModalCavity> modal_cavity(const SimulateSettings& settings, const FrequencySweep& sweep) {
  if (!settings.loss_channels || !settings.volume_m3) return std::nullopt;
  constexpr double most_modes = 2e7;  // 320 MB a thread
  const kernels::ModalCavity cavity{
      mode_losses(settings, *settings.loss_channels, *settings.volume_m3),
      8 * physics::pi * *settings.volume_m3 / (3 * std::pow(physics::speed_of_light_m_s, 3)), sweep.start_hz,
      sweep.step_hz};
  if (const double modes = cavity.modes_summed(sweep.points); !(modes <= most_modes)) {
    throw UsageError(
        fmt::format("--loss-channels would sum {:.2g} modes at each position, and {:.0g} is the most: give a smaller "
                    "cavity, or a lower or shorter --frequency",
                    modes, most_modes));
  }
  return cavity;
}

/// Makes independent sweeps a first-order autoregression round the stirrer's turn, with their power kept.
void correlate_positions(Samples& samples, std::size_t positions, double neighbour_correlation) {
  if (neighbour_correlation == 0 || positions < 2) return;
  const auto count = static_cast<double>(positions);
  // Neighbours also correlate the long way round, so the pole lies a little below their correlation.
  double pole = 0;
  for (int bit = 1; bit <= 50; ++bit) {
    const double trial = pole + std::ldexp(1, -bit);
    if ((trial + std::pow(trial, count - 1)) / (1 + std::pow(trial, count)) <= neighbour_correlation) pole = trial;
  }
  const double whole_turn = std::pow(pole, count);
  const double scale = std::sqrt((1 - pole * pole) / (1 - whole_turn * whole_turn));

  const std::size_t points = samples.size() / positions;
  std::vector<std::complex<double>> state(points);
  const auto advance = [&](std::size_t position, double gain) {
    for (std::size_t i = 0; i < points; ++i) {
      state[i] = pole * state[i] + gain * std::complex<double>(samples[position * points + i]);
    }
  };
  for (std::size_t position = 0; position < positions; ++position) advance(position, scale);
  for (std::size_t position = 0; position < positions; ++position) {
    advance(position, scale * (1 - whole_turn));
    std::copy(state.begin(), state.end(), samples.data() + position * points);
  }
}

/// The mean square of the stirred part.
double stirred_power(const SimulateSettings& settings, Parameter parameter, double frequency_hz) {
  const auto total_efficiency = [&](int port) {
    return settings.efficiency[port - 1] * (1 - std::pow(settings.reflection[port - 1], 2));
  };
  const double between_ideal_antennas = settings.volume_m3
                                            ? physics::q_from_decay_time(frequency_hz, settings.loaded_decay_time_s()) /
                                                  physics::chamber_constant(*settings.volume_m3, frequency_hz)
                                            : level_without_volume;
  return between_ideal_antennas * total_efficiency(parameter.to_port) * total_efficiency(parameter.from_port) *
         (parameter.is_reflection() ? settings.enhanced_backscatter : 1);
}

/// Takes samples of unit stirred power to their level, and adds the unstirred part and the delay.
void set_levels(Samples& samples, const SimulateSettings& settings, Parameter parameter,
                const std::vector<double>& frequencies_hz) {
  const std::size_t points = frequencies_hz.size();
  Samples gains(points);
  Samples unstirred(points);
  for (std::size_t i = 0; i < points; ++i) {
    const double amplitude = std::sqrt(stirred_power(settings, parameter, frequencies_hz[i]));
    const std::complex<double> delay = std::polar(1.0, -2 * physics::pi * frequencies_hz[i] * settings.delay_s);
    gains[i] = amplitude * delay;
    unstirred[i] = delay * (parameter.is_reflection() ? settings.reflection[parameter.to_port - 1]
                                                      : amplitude * std::sqrt(settings.k_factor));
  }
  for (std::size_t first = 0; first < samples.size(); first += points) {
    for (std::size_t i = 0; i < points; ++i) samples[first + i] = samples[first + i] * gains[i] + unstirred[i];
  }
}

/// An empty and a loaded cavity are independent measurements, even where the user gives them the same seed.
std::uint64_t cavity_seed(const SimulateSettings& settings) {
  constexpr std::uint64_t mixer = 0x9e3779b97f4a7c15;
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  return settings.seed + mixer * (bits(settings.decay_time_s) + mixer * bits(settings.load_cross_section_m2));
}

Samples simulate_parameter(const SimulateSettings& settings, Parameter parameter, const FrequencySweep& sweep,
                           const std::vector<double>& frequencies_hz, int threads, const kernels::ItemsDone& done) {
  const auto stream_of = [](Parameter each) { return static_cast<std::uint32_t>(2 * each.to_port + each.from_port); };
  Samples samples(settings.positions * frequencies_hz.size());
  kernels::RandomSweepsJob job{samples.data(), settings.positions, frequencies_hz.size(), cavity_seed(settings), 0,
                               threads};

  const double decay_periods = sweep.step_hz * settings.loaded_decay_time_s();
  job.stream = stream_of(parameter == s12 ? s21 : parameter);  // the cavity is reciprocal; only the noise differs
  if (const auto cavity = modal_cavity(settings, sweep)) {
    kernels::draw_modal_sweeps(job, *cavity, parameter.to_port, parameter.from_port, done);
  } else {
    kernels::draw_decaying_sweeps(job, decay_periods);
  }
  correlate_positions(samples, settings.positions, settings.position_correlation);
  if (settings.snr_db) {
    // Noise spreads evenly over the period. The decay, with its wrapped tail, starts this far above its own mean.
    const double profile_start = -1 / (decay_periods * std::expm1(-1 / decay_periods));
    job.stream = stream_of(parameter);
    kernels::add_white_noise(job, profile_start * std::pow(10, -*settings.snr_db / 10));
  }
  set_levels(samples, settings, parameter, frequencies_hz);
  return samples;
}

RunHeader make_header(const SimulateSettings& settings, const FrequencySweep& sweep) {
  RunHeader header;
  header.name = "simulated run";
  header.format = "simulated";
  for (std::size_t i = 0; i < sweep.points; ++i) {
    header.axis.push_back(sweep.start_hz + sweep.step_hz * static_cast<double>(i));
  }
  for (std::size_t position = 1; position <= settings.positions; ++position) {
    header.positions.push_back(std::to_string(position));
  }
  header.parameters = header.parameters_in_files = settings.parameters;

  constexpr double weak_coupling = 0.25;
  constexpr double far_beyond_any_cavity = 1e12;
  const double power =
      std::max(stirred_power(settings, s11, sweep.start_hz), stirred_power(settings, s22, sweep.start_hz));
  if (power <= weak_coupling) return header;
  const std::string message = fmt::format(
      "the mean reflected power reaches {:.2g}, so samples may exceed 1: the cavity is too small for this --tau and "
      "--frequency",
      power);
  if (!(power < far_beyond_any_cavity)) throw UsageError(message);
  header.warnings.push_back(message);
  return header;
}

}  // namespace

FrequencySweep FrequencySweep::suited_to(double decay_time_s) {
  const double widest_step_hz = 1 / (12 * decay_time_s);
  const double decade = std::pow(10, std::floor(std::log10(widest_step_hz)));
  const double leading = widest_step_hz / decade;
  return {1e9, decade * (leading >= 5 ? 5 : (leading >= 2 ? 2 : 1)), 4001};
}

double SimulateSettings::loaded_decay_time_s() const {
  if (!volume_m3 || load_cross_section_m2 == 0) return decay_time_s;
  if (loss_channels) return mode_losses(*this, *loss_channels, *volume_m3).decay_time();
  return physics::decay_time_with_load_s(*volume_m3, decay_time_s, load_cross_section_m2);
}

Run simulate(const SimulateSettings& settings, Engine& engine) {
  check(settings);
  const FrequencySweep sweep = settings.sweep.value_or(FrequencySweep::suited_to(settings.decay_time_s));
  check(sweep, settings.positions);
  RunHeader header = make_header(settings, sweep);
  std::vector<Samples> samples;
  for (const Parameter parameter : settings.parameters) {
    const kernels::ItemsDone done = [&, before = samples.size() * settings.positions](std::size_t positions) {
      engine.report_progress("simulating", before + positions, settings.parameters.size() * settings.positions);
    };
    samples.push_back(simulate_parameter(settings, parameter, sweep, header.axis, engine.threads(), done));
    if (!settings.loss_channels) done(settings.positions);
  }
  return {std::move(header), std::move(samples)};
}

}  // namespace cavistat
