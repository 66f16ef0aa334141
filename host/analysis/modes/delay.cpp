#include "cavistat/analysis/modes/delay.hpp"

#include <bit>
#include <boost/math/tools/minima.hpp>
#include <numeric>
#include <unsupported/Eigen/FFT>

#include "cavistat/analysis/modes/vector_fit.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat::modal {
namespace {

using physics::pi;

double middle(std::span<const double> frequencies_hz) { return (frequencies_hz.front() + frequencies_hz.back()) / 2; }

/// The power of the impulse response, which is periodic.
class Profile {
 public:
  Profile(std::span<const double> frequencies_hz, Samples samples) {
    constexpr std::size_t least_bins = 2048;
    const std::size_t count = frequencies_hz.size();
    const double step_hz = (frequencies_hz.back() - frequencies_hz.front()) / static_cast<double>(count - 1);
    std::vector<std::complex<float>> spectrum(std::max(least_bins, std::bit_ceil(count)));
    std::size_t nearest = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const double frequency_hz = frequencies_hz.front() + (static_cast<double>(i) - 0.5) * step_hz;
      while (nearest + 1 < count && frequencies_hz[nearest] < frequency_hz) ++nearest;
      // A squared parabola, whose side lobes are 28 dB down.
      const double place = (static_cast<double>(i) + 0.5) / static_cast<double>(count);
      spectrum[i] = std::conj(samples[nearest]) * (place * place * (1 - place) * (1 - place));
    }
    std::vector<std::complex<float>> response;
    thread_local Eigen::FFT<float> transform;
    transform.fwd(response, spectrum);
    power_.resize(response.size());
    std::ranges::transform(response, power_.begin(), [](auto value) { return std::norm(value); });
    bin_s_ = 1 / (step_hz * static_cast<double>(power_.size()));
    resolution_ = static_cast<long>((power_.size() + count - 1) / count);
  }

  [[nodiscard]] double first_arrival_s(bool has_direct_path) const {
    constexpr double above_noise = 40;
    constexpr double part_of_peak = 0.03;
    const long peak = std::ranges::max_element(power_) - power_.begin();
    const double floor = above_noise * lower_quartile();
    if (!(at(peak) > floor)) return 0;
    if (is_impulse(peak)) return time_s(summit(peak));
    // A decay has nulls, so it has begun only where a whole stretch before it is quiet.
    const double threshold = std::max(part_of_peak * at(peak), floor);
    long start = peak;
    for (long bin = peak; bin > start - 16 * resolution_ && bin > peak - size() / 2; --bin) {
      if (at(bin) > threshold) start = bin;
    }
    long crest = start;
    while (at(crest + 1) > at(crest)) ++crest;
    if (has_direct_path || is_impulse(crest)) return time_s(summit(crest));
    // A smoothed step passes half its height where the step was.
    while (at(start) < at(crest) / 4) ++start;
    return time_s(static_cast<double>(start) - 0.5);
  }

  [[nodiscard]] double causality() const {
    const long peak = std::ranges::max_element(power_) - power_.begin();
    const double floor = 4 * lower_quartile() + 1e-12 * at(peak);
    // The best of several reaches, as the decay may take any part of the period.
    double sum = 0;
    double clearest = 0;
    for (long distance = 1; distance * resolution_ < size() / 2; ++distance) {
      sum += std::log((floor + at(peak + distance * resolution_)) / (floor + at(peak - distance * resolution_)));
      const double score = sum / (2 * std::sqrt(static_cast<double>(distance)));
      if (std::abs(score) > std::abs(clearest)) clearest = score;
    }
    return std::isfinite(clearest) ? clearest : 0;
  }

  /// Of the highest spike that is clear of delay zero, between minus and plus half the period.
  [[nodiscard]] std::optional<double> spike_s() const {
    constexpr double above_both_sides = 30;
    constexpr long nearest = 3;
    constexpr long farthest = 9;
    if (size() < 4 * farthest * resolution_) return std::nullopt;
    std::optional<long> best;
    std::vector<double> side;
    const auto level_beside = [&](long bin, long direction) {
      side.clear();
      for (long i = nearest; i <= farthest; ++i) side.push_back(at(bin + direction * i * resolution_));
      return quantile(side, 0.5);
    };
    const double least = above_both_sides * lower_quartile();
    for (long bin = 2 * resolution_; bin <= size() - 2 * resolution_; ++bin) {
      if (!(at(bin) > (best ? at(*best) : least)) || at(bin) < at(bin - 1) || at(bin) < at(bin + 1)) continue;
      if (at(bin) > above_both_sides * std::max(level_beside(bin, -1), level_beside(bin, 1))) best = bin;
    }
    if (!best) return std::nullopt;
    return (summit(*best) - static_cast<double>(*best > size() / 2 ? size() : 0)) * bin_s_;
  }

 private:
  [[nodiscard]] long size() const { return static_cast<long>(power_.size()); }
  [[nodiscard]] double at(long bin) const { return power_[(bin + size()) % size()]; }

  [[nodiscard]] double lower_quartile() const {
    std::vector<float> some;
    for (long bin = 0; bin < size(); bin += size() / 256) some.push_back(power_[bin]);
    return quantile(some, 0.25);
  }

  /// Whether a peak is a direct path, with little ringing behind it.
  [[nodiscard]] bool is_impulse(long peak) const {
    double behind = 0;
    for (long bin = peak + 2 * resolution_; bin < peak + 8 * resolution_; ++bin) behind = std::max(behind, at(bin));
    return behind < 0.1 * at(peak) && at(peak - 2 * resolution_) < 0.1 * at(peak);
  }

  /// By a parabola through the logarithms.
  [[nodiscard]] double summit(long peak) const {
    const double before = std::log(at(peak - 1) / at(peak));
    const double after = std::log(at(peak + 1) / at(peak));
    const double offset = (before - after) / (2 * (before + after));
    return static_cast<double>(peak) + (std::isfinite(offset) ? offset : 0);
  }

  /// From minus a quarter of the period, as a calibration may leave a delay slightly negative.
  [[nodiscard]] double time_s(double bin) const {
    const auto period = static_cast<double>(size());
    return (bin - period * std::floor(bin / period + 0.25)) * bin_s_;
  }

  std::vector<float> power_;
  double bin_s_ = 0;
  long resolution_ = 1;  ///< bins in 1 / span
};

/// A few hundred samples from across a sweep.
struct Thinned {
  std::vector<double> frequencies_hz;
  std::vector<double> real;
  std::vector<double> imaginary;

  Thinned(std::span<const double> all_hz, Samples samples) {
    const std::size_t count = std::min<std::size_t>(256, all_hz.size());
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t sample = i * (all_hz.size() - 1) / (count - 1);
      frequencies_hz.push_back(all_hz[sample]);
      real.push_back(samples.real[sample]);
      imaginary.push_back(samples.imaginary[sample]);
    }
  }
};

double unevenness(Thinned sweep, std::vector<Pole> poles, double delay_s) {
  const Samples samples{sweep.real, sweep.imaginary};
  remove_delay(sweep.frequencies_hz, delay_s, samples);
  for (Pole& pole : poles) remove_delay(sweep.frequencies_hz, delay_s, pole);
  subtract_poles(sweep.frequencies_hz, poles, samples);
  Complex sum;
  double squares = 0;
  for (std::size_t i = 0; i < sweep.real.size(); ++i) {
    sum += samples[i];
    squares += std::norm(samples[i]);
  }
  // Under a lone peak a short delay looks like leakage. Counting a little of the mean settles it for less leakage.
  constexpr double mean_removed = 0.999;
  return squares - mean_removed * std::norm(sum) / static_cast<double>(sweep.real.size());
}

}  // namespace

double first_arrival_s(std::span<const double> frequencies_hz, Samples samples) {
  // A reflection or a notch stays near its largest magnitude, as most of it takes a direct path.
  std::vector<double> powers;
  for (std::size_t i = 0; i < frequencies_hz.size(); i += 1 + frequencies_hz.size() / 256)
    powers.push_back(std::norm(samples[i]));
  const double largest = std::ranges::max(powers);
  const bool has_direct_path = quantile(powers, 0.5) > 0.5 * largest;
  return Profile(frequencies_hz, samples).first_arrival_s(has_direct_path);
}

std::optional<double> flattest_delay_s(std::span<const double> frequencies_hz, Samples samples,
                                       std::span<const Pole> poles) {
  constexpr int steps_each_way = 6;
  constexpr int precision_bits = 12;
  const double step_s = 0.2 / (frequencies_hz.back() - frequencies_hz.front());
  const Thinned sweep(frequencies_hz, samples);
  const auto cost = [&](double steps) { return unevenness(sweep, {poles.begin(), poles.end()}, steps * step_s); };
  std::vector<double> costs;
  for (int steps = -steps_each_way; steps <= steps_each_way; ++steps) costs.push_back(cost(steps));
  const auto best = static_cast<double>(std::ranges::min_element(costs) - costs.begin() - steps_each_way);
  const auto [steps, least_cost] = boost::math::tools::brent_find_minima(cost, best - 1, best + 1, precision_bits);
  constexpr double most_part_of_power = 0.03;
  const auto power = [](const std::vector<double>& part) {
    return std::inner_product(part.begin(), part.end(), part.begin(), 0.0);
  };
  if (!(least_cost < most_part_of_power * (power(sweep.real) + power(sweep.imaginary)))) return std::nullopt;
  return steps * step_s;
}

std::optional<double> delay_under_few_poles_s(std::span<const double> frequencies_hz, Samples samples) {
  constexpr std::size_t most_poles = 3;
  constexpr double most_part_left = 0.02;
  Thinned sweep(frequencies_hz, samples);
  const Trace trace{sweep.frequencies_hz, {sweep.real, sweep.imaginary}, {}};
  const auto squares_left = [](const Trace& turned, const Model& model) {
    double squares = 0;
    for (std::size_t i = 0; i < turned.size(); ++i)
      squares += std::norm(turned.samples[i] - model.at(turned.abscissa[i]));
    return squares;
  };
  const double variation = squares_left(trace, VectorFit(trace).with_poles({}, 1).model);
  double roughness = 0;
  for (std::size_t i = 2; i < trace.size(); ++i)
    roughness += std::norm(trace.samples[i] - 2.0 * trace.samples[i - 1] + trace.samples[i - 2]);
  if (!(roughness < variation)) return std::nullopt;

  const double noise = roughness / 4;
  double least = most_part_left * variation + noise;
  std::vector<Pole> best;
  for (std::size_t count = 1; count <= most_poles && 8 * count < trace.size() && (best.empty() || least > noise);
       ++count) {
    // A further pole must help greatly, and be a resonance: a broad one could stand in for the delay.
    if (!best.empty()) least /= 10;
    const auto is_resonance = [&](const Pole& pole) {
      return count == 1 ||
             (std::abs(pole.centre - trace.middle()) < trace.span() / 2 && pole.half_width < trace.span() / 5);
    };
    for (const double cycles : {0.0, -0.25, -0.5, -0.75, -1.0, 0.25}) {
      SampleCopy copy(trace.samples);
      const Trace turned{trace.abscissa, copy.view(), {}};
      remove_delay(turned.abscissa, cycles / trace.span(), turned.samples);
      const VectorFit fitter(turned);
      std::vector<Pole> poles;
      poles.reserve(count);
      for (std::size_t k = 0; k < count; ++k)
        poles.push_back({trace.abscissa[(2 * k + 1) * trace.size() / (2 * count)], trace.span() / 10});
      for (int step = 0; step < 3; ++step) poles = fitter.relocated(poles, 2);
      const Model model = fitter.with_poles(poles, 2).model;
      const double squares = squares_left(turned, model);
      if (!(squares < least) || !std::ranges::all_of(poles, is_resonance)) continue;
      least = squares;
      best = model.poles;
      for (Pole& pole : best) remove_delay(trace.abscissa, -cycles / trace.span(), pole);
    }
  }
  return best.empty() ? std::nullopt : flattest_delay_s(frequencies_hz, samples, best);
}

void Echo::add_to(std::span<const double> frequencies_hz, Samples samples, double factor) const {
  const double middle_hz = middle(frequencies_hz);
  for (std::size_t i = 0; i < frequencies_hz.size(); ++i) {
    const double place = (frequencies_hz[i] - middle_hz) / (frequencies_hz.back() - frequencies_hz.front());
    const Complex value =
        factor * (amplitude + slope * place) * std::polar(1.0, -2 * pi * (frequencies_hz[i] - middle_hz) * delay_s);
    samples.real[i] += value.real();
    if (!samples.is_real()) samples.imaginary[i] += value.imag();
  }
}

std::optional<Echo> strongest_echo(std::span<const double> frequencies_hz, Samples samples) {
  const std::optional<double> spike_s = Profile(frequencies_hz, samples).spike_s();
  if (!spike_s) return std::nullopt;
  const double middle_hz = middle(frequencies_hz);
  const double span_hz = frequencies_hz.back() - frequencies_hz.front();
  const auto echo_at = [&](double cycles) {
    Echo echo{*spike_s + cycles / span_hz, {}, {}};
    for (std::size_t i = 0; i < frequencies_hz.size(); ++i) {
      const double offset_hz = frequencies_hz[i] - middle_hz;
      // By the trapezoidal rule, which serves a segmented sweep too.
      const double weight = (frequencies_hz[std::min(i + 1, frequencies_hz.size() - 1)] -
                             frequencies_hz[i - std::min<std::size_t>(i, 1)]) /
                            (2 * span_hz);
      // A real ripple has half its amplitude at the opposite delay.
      const Complex turned =
          samples[i] * std::polar((samples.is_real() ? 2 : 1) * weight, 2 * pi * offset_hz * echo.delay_s);
      echo.amplitude += turned;
      echo.slope += 12 * offset_hz / span_hz * turned;
    }
    return echo;
  };
  constexpr int precision_bits = 10;
  const auto cost = [&](double cycles) { return -std::norm(echo_at(cycles).amplitude); };
  return echo_at(boost::math::tools::brent_find_minima(cost, -0.3, 0.3, precision_bits).first);
}

double causality(std::span<const double> frequencies_hz, Samples samples) {
  return Profile(frequencies_hz, samples).causality();
}

void remove_delay(std::span<const double> frequencies_hz, double delay_s, Samples samples) {
  if (delay_s == 0) return;
  const double middle_hz = middle(frequencies_hz);
  for (std::size_t i = 0; i < frequencies_hz.size(); ++i) {
    const Complex value = samples[i] * std::polar(1.0, 2 * pi * (frequencies_hz[i] - middle_hz) * delay_s);
    samples.real[i] = value.real();
    samples.imaginary[i] = value.imag();
  }
}

void remove_delay(std::span<const double> frequencies_hz, double delay_s, Pole& pole) {
  const Complex turned =
      residue(pole) * std::exp(Complex(0, 2 * pi * delay_s) * (position(pole) - middle(frequencies_hz)));
  pole.residue_re = turned.real();
  pole.residue_im = turned.imag();
}

}  // namespace cavistat::modal
