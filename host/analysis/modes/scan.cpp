#include "cavistat/analysis/modes/scan.hpp"

#include <array>
#include <map>
#include <numbers>

#include "cavistat/analysis/modes/wide_loops.hpp"
#include "cavistat/core/order.hpp"

namespace cavistat::modal {
namespace {

constexpr std::size_t middle_tap = filter_taps / 2;

struct Filter {
  std::array<float, filter_taps> real{};
  std::array<float, filter_taps> imag{};

  [[nodiscard, gnu::always_inline]] float power(const float* x_re, const float* x_im) const {
    float sum_re = 0;
    float sum_im = 0;
    for (std::size_t tap = 0; tap < filter_taps; ++tap) {
      sum_re += real[tap] * x_re[tap] + imag[tap] * x_im[tap];
      sum_im += real[tap] * x_im[tap] - imag[tap] * x_re[tap];
    }
    return sum_re * sum_re + sum_im * sum_im;
  }
};

/// Of unit energy, and blind to a quadratic.
Filter filter_of(std::array<Complex, filter_taps> taps) {
  for (std::size_t degree = 0; degree <= 2; ++degree) {
    const auto orthogonal_polynomial = [&](std::size_t tap) {
      const double x = 1.0 * tap - middle_tap;
      return std::array{1.0, x, x * x - (filter_taps * filter_taps - 1) / 12.0}[degree];
    };
    Complex product;
    double energy = 0;
    for (std::size_t tap = 0; tap < filter_taps; ++tap) {
      product += orthogonal_polynomial(tap) * taps[tap];
      energy += std::pow(orthogonal_polynomial(tap), 2);
    }
    for (std::size_t tap = 0; tap < filter_taps; ++tap) taps[tap] -= product / energy * orthogonal_polynomial(tap);
  }
  double energy = 0;
  for (const Complex tap : taps) energy += std::norm(tap);
  Filter filter;
  for (std::size_t tap = 0; tap < filter_taps; ++tap) {
    filter.real[tap] = static_cast<float>(taps[tap].real() / std::sqrt(energy));
    filter.imag[tap] = static_cast<float>(taps[tap].imag() / std::sqrt(energy));
  }
  return filter;
}

/// For a pole at one of the taps. Off-centre ones serve the ends of the sweep.
Filter matched_filter(std::size_t pole_tap) {
  std::array<Complex, filter_taps> taps;
  for (std::size_t tap = 0; tap < filter_taps; ++tap) taps[tap] = 1.0 / Complex(1.0 * tap - 1.0 * pole_tap, -1);
  return filter_of(taps);
}

/// Passes negative delays alone, where no resonance has any energy.
const Filter& acausal_filter() {
  static const Filter filter = [] {
    constexpr double radians_per_tap = 1.3;
    std::array<Complex, filter_taps> taps;
    for (std::size_t tap = 0; tap < filter_taps; ++tap) {
      const double taper = std::sin(std::numbers::pi * (1.0 * tap + 1) / (filter_taps + 1));
      taps[tap] = std::polar(taper * taper, radians_per_tap * static_cast<double>(tap));
    }
    return filter_of(taps);
  }();
  return filter;
}

const std::array<Filter, filter_taps>& filters() {
  static const auto bank = [] {
    std::array<Filter, filter_taps> made;
    for (std::size_t tap = 0; tap < filter_taps; ++tap) made[tap] = matched_filter(tap);
    return made;
  }();
  return bank;
}

CAVISTAT_WIDE_LOOPS void filter_each_place(Filter filter, const float* real, const float* imag,
                                           std::span<float> powers) {
#pragma omp simd
  for (std::size_t i = 0; i < powers.size(); ++i) powers[i] = filter.power(real + i, imag + i);
}

/// The samples at one scale.
struct Level {
  std::vector<float> real;
  std::vector<float> imag;
  std::vector<float> noise;
  std::size_t stride = 1;

  void halve() {
    const std::size_t count = real.size() / 2;
    for (auto [values, weight] : {std::pair{&real, 0.5F}, {&imag, 0.5F}, {&noise, 0.25F}}) {
      float* data = values->data();
      for (std::size_t i = 0; i < count; ++i) data[i] = weight * (data[2 * i] + data[2 * i + 1]);
      values->resize(count);
    }
    stride *= 2;
  }

  [[nodiscard]] std::vector<float> scores() const {
    const std::size_t last_start = real.size() - filter_taps;
    std::vector<float> result(real.size());
    filter_each_place(filters()[middle_tap], real.data(), imag.data(), {&result[middle_tap], last_start + 1});
    for (std::size_t tap = 0; tap < middle_tap; ++tap) {
      const std::size_t mirrored = filter_taps - 1 - tap;
      result[tap] = filters()[tap].power(real.data(), imag.data());
      result[last_start + mirrored] = filters()[mirrored].power(&real[last_start], &imag[last_start]);
    }
    for (std::size_t i = 0; i < result.size(); ++i) result[i] /= noise[i];
    return result;
  }

  /// The median output of the acausal filter, over that for white noise. Zero if the level is too short to tell.
  [[nodiscard]] double clutter() const {
    constexpr std::size_t least_places = 16;
    constexpr std::size_t most_places = 96;
    const std::size_t places = real.size() - filter_taps + 1;
    if (places < least_places) return 0;
    const Filter& filter = acausal_filter();
    std::vector<float> some;
    for (std::size_t i = 0; i < places; i += 2 + places / most_places)
      some.push_back(filter.power(&real[i], &imag[i]) / noise[i + middle_tap]);
    const double ratio = quantile(some, 0.5) / std::numbers::ln2;
    const double by_chance = 1 + 7 / std::sqrt(static_cast<double>(some.size()));
    return ratio > by_chance ? ratio : 1;
  }
};

void append_peaks(std::span<const double> abscissa, const std::vector<float>& scores, std::size_t stride,
                  double least_score, std::vector<Candidate>& peaks) {
  const auto threshold = static_cast<float>(least_score);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    if (!(scores[i] > threshold) || (i > 0 && scores[i - 1] >= scores[i]) ||
        (i + 1 < scores.size() && scores[i + 1] > scores[i])) {
      continue;
    }
    const double centre = (abscissa[i * stride] + abscissa[(i + 1) * stride - 1]) / 2;
    const double half_width = static_cast<double>(stride) * step_at(abscissa, i * stride + stride / 2);
    peaks.push_back({{centre, half_width}, scores[i]});
  }
}

/// Whether a peak may be no more than a stronger one seen off centre, or through a filter of another width.
bool is_skirt(const Candidate& weaker, const Candidate& stronger) {
  const Pole& own = weaker.pole;
  const Pole& other = stronger.pole;
  if (std::abs(own.centre - other.centre) < (middle_tap + 1.5) * own.half_width) return true;
  return weaker.score < stronger.score * std::pow(5 * likeness(own, other), 4);
}

}  // namespace

std::vector<Candidate> without_skirts(std::vector<Candidate> peaks) {
  constexpr int neighbours = 4;
  // Narrow filters go first: a wide one answers strongly to a cluster of narrow resonances too.
  sort_by(peaks, [](const Candidate& peak) { return -peak.score / peak.pole.half_width; });
  std::multimap<double, const Candidate*> kept;
  std::vector<Candidate> candidates;
  for (const Candidate& peak : peaks) {
    auto near = kept.lower_bound(peak.pole.centre);
    for (int i = 0; i < neighbours && near != kept.begin(); ++i) --near;
    bool skirt = false;
    for (int i = 0; i < 2 * neighbours && near != kept.end() && !skirt; ++i, ++near) {
      skirt = is_skirt(peak, *near->second);
    }
    if (skirt) continue;
    kept.emplace(peak.pole.centre, &peak);
    candidates.push_back(peak);
  }
  return candidates;
}

double Scan::clutter_at(double half_width_in_samples) const {
  const auto level = static_cast<std::size_t>(std::lround(std::log2(std::max(1.0, half_width_in_samples))));
  return clutter.empty() ? 1 : clutter[std::min(level, clutter.size() - 1)];
}

Scan scan_for_resonances(const Trace& trace, std::span<const float> noise_power) {
  const Samples& samples = trace.samples;
  Level level{{samples.real.begin(), samples.real.end()},
              {samples.imaginary.begin(), samples.imaginary.end()},
              {noise_power.begin(), noise_power.end()}};
  level.imag.resize(level.real.size());
  Scan scan;
  std::vector<std::vector<float>> scores;
  for (; level.real.size() >= filter_taps; level.halve()) {
    scores.push_back(level.scores());
    double clutter = level.clutter();
    if (clutter == 0) clutter = scan.clutter.empty() ? 1 : scan.clutter.back();
    if (samples.is_real()) {
      // A power has no sense of time, so crowded resonances look like correlated noise. Only their size tells.
      constexpr double largest_noise = 0.003;
      const double most = std::pow(largest_noise * trace.largest, 2) / level.noise[level.noise.size() / 2];
      clutter = std::clamp(most, 1.0, clutter);
    }
    scan.clutter.push_back(clutter);
  }
  for (std::size_t i = 0; i < scores.size(); ++i) {
    // A pole's filter reaches to half the delay of the acausal one, which is the next level's.
    if (i + 1 < scores.size()) scan.clutter[i] = std::max(scan.clutter[i], scan.clutter[i + 1]);
    // The filter gathers about half of what a fit does, and a score of 1 is a chi-squared of 2.
    append_peaks(trace.abscissa, scores[i], std::size_t{1} << i, scan.clutter[i] * trace.least_chi_squared / 4,
                 scan.peaks);
  }
  return scan;
}

}  // namespace cavistat::modal
