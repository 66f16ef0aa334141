#include "cavistat/analysis/shielding/peaks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace cavistat::shielded {
namespace {

/// Frequencies closer than this share are the same.
constexpr double finest_share = 1e-13;
constexpr double widest_gap = 0.02;

/// The samples so far, in ascending frequency.
class Response {
 public:
  Response(const PeakSearch& search, std::vector<Sample> known) : search_(search), samples_(std::move(known)) {
    std::erase_if(samples_, [&](const Sample& each) { return each.frequency_hz > search.high_hz; });
    put_in_order();
  }

  [[nodiscard]] const std::vector<Sample>& samples() const { return samples_; }

  /// Gives the new samples, in the order asked.
  std::vector<Sample> add(std::span<const double> frequencies_hz) {
    physics::ProbeReadings readings = search_.read(frequencies_hz);
    std::vector<Sample> added;
    added.reserve(frequencies_hz.size());
    for (std::size_t i = 0; i < frequencies_hz.size(); ++i)
      added.push_back(search_.sample(frequencies_hz[i], readings.at(i)));
    samples_.insert(samples_.end(), added.begin(), added.end());
    put_in_order();
    return added;
  }

  [[nodiscard]] bool is_local_maximum(std::size_t index, std::size_t level) const {
    const std::vector<double>& own = samples_[index].levels;
    if (!(own[level] > samples_[index - 1].levels[level] && own[level] >= samples_[index + 1].levels[level]))
      return false;
    // A level that symmetry makes zero is only rounding, which has maxima everywhere.
    return own[level] > std::max(1e-14, 1e-10 * std::ranges::max(own));
  }

  /// Whether the level falls by more than rounding could, or the range ends, on both sides before it rises higher.
  [[nodiscard]] bool stands_out(std::size_t index, std::size_t level) const {
    constexpr double fallen = 0.999;
    const double top = samples_[index].levels[level];
    const auto falls = [&](auto next, const auto& end) {
      next = std::find_if(
          next, end, [&](const Sample& each) { return each.levels[level] > top || each.levels[level] < fallen * top; });
      return next == end || next->levels[level] < top;
    };
    const auto at = samples_.begin() + static_cast<std::ptrdiff_t>(index);
    return falls(at + 1, samples_.end()) && falls(std::make_reverse_iterator(at), samples_.rend());
  }

 private:
  void put_in_order() {
    std::ranges::stable_sort(samples_, {}, &Sample::frequency_hz);
    const auto repeats = std::ranges::unique(samples_, [](const Sample& low, const Sample& high) {
      return high.frequency_hz - low.frequency_hz <= finest_share * low.frequency_hz;
    });
    samples_.erase(repeats.begin(), repeats.end());
  }

  const PeakSearch& search_;
  std::vector<Sample> samples_;
};

struct Pursuit {
  double closed_hz;
  double centre_hz;
  double step_hz;
};

/// From the middle of three samples, by least squares over their readings.
std::complex<double> pole_offset_hz(std::span<const Sample> three) {
  const double below_hz = three[0].frequency_hz - three[1].frequency_hz;
  const double above_hz = three[2].frequency_hz - three[1].frequency_hz;
  std::complex<double> projection;
  double norm = 0;
  for (std::size_t probe = 0; probe < three[1].readings.size(); ++probe) {
    const std::complex<double> fall = three[0].readings[probe] - three[1].readings[probe];
    const std::complex<double> rise = three[2].readings[probe] - three[1].readings[probe];
    const std::complex<double> bend = rise * (1 / above_hz) - fall * (1 / below_hz);
    projection += std::conj(bend) * (rise - fall);
    norm += std::norm(bend);
  }
  return projection / norm;
}

struct Pole {
  double frequency_hz;
  double half_width_hz;
};

std::vector<Pole> follow_resonances(const PeakSearch& search, Response& response) {
  constexpr int most_rounds = 6;
  constexpr double first_step = 1e-5;
  constexpr double farthest = 0.05;
  std::vector<Pursuit> pursuits;
  pursuits.reserve(search.resonances_hz.size());
  // With perfect walls the closed box's own frequency is singular, so the first three straddle it.
  for (const double closed_hz : search.resonances_hz)
    pursuits.push_back({closed_hz, closed_hz * (1 - first_step / 2), closed_hz * first_step});
  std::vector<Pole> poles;
  for (int round = 1; round <= most_rounds; ++round) {
    std::erase_if(pursuits, [&](const Pursuit& each) {
      return each.centre_hz <= search.low_hz || each.centre_hz >= search.high_hz;
    });
    std::vector<double> frequencies_hz;
    for (auto& [closed_hz, centre_hz, step_hz] : pursuits) {
      step_hz = std::min({step_hz, (centre_hz - search.low_hz) / 2, (search.high_hz - centre_hz) / 2});
      frequencies_hz.insert(frequencies_hz.end(), {centre_hz - step_hz, centre_hz, centre_hz + step_hz});
    }
    const std::vector<Sample> samples = response.add(frequencies_hz);
    std::vector<Pursuit> unfinished;
    for (std::size_t i = 0; i < pursuits.size(); ++i) {
      const auto [closed_hz, centre_hz, step_hz] = pursuits[i];
      const std::complex<double> move_hz = pole_offset_hz(std::span(samples).subspan(3 * i, 3));
      if (!(std::abs(centre_hz + move_hz - closed_hz) < farthest * closed_hz)) continue;
      const double half_width_hz = std::max(std::abs(move_hz.imag()), 10 * finest_share * closed_hz);
      if (round == most_rounds || (std::abs(move_hz.real()) < half_width_hz / 2 && step_hz < 3 * half_width_hz)) {
        poles.push_back({centre_hz + move_hz.real(), half_width_hz});
      } else {
        unfinished.push_back(
            {closed_hz, centre_hz + move_hz.real(), std::max(half_width_hz, std::abs(move_hz.real()) / 20)});
      }
    }
    pursuits = std::move(unfinished);
  }
  return poles;
}

/// Each pole, and frequencies on both sides of it at distances that grow from its width to that of the next pole.
std::vector<double> around(std::vector<Pole> poles) {
  constexpr double growth = 4;
  std::ranges::sort(poles, {}, &Pole::frequency_hz);
  std::vector<double> frequencies_hz;
  for (std::size_t i = 0; i < poles.size(); ++i) {
    const auto [centre_hz, half_width_hz] = poles[i];
    frequencies_hz.push_back(centre_hz);
    const double below_hz = std::max(i > 0 ? poles[i - 1].frequency_hz : 0, centre_hz * (1 - widest_gap));
    const double above_hz =
        std::min(i + 1 < poles.size() ? poles[i + 1].frequency_hz : HUGE_VAL, centre_hz * (1 + widest_gap));
    for (const double gap_hz : {below_hz - centre_hz, above_hz - centre_hz}) {
      const auto rungs =
          static_cast<int>(std::log(std::max(std::abs(gap_hz) / half_width_hz, 1.0)) / std::log(growth) - 0.25);
      for (int rung = 1; rung <= rungs; ++rung)
        frequencies_hz.push_back(centre_hz + std::copysign(half_width_hz * std::pow(growth, rung), gap_hz));
    }
  }
  return frequencies_hz;
}

/// From the middle of five samples. Two poles on a straight background, times (x - p1)(x - p2), make a cubic, whose
/// fourth divided difference is zero. That is an equation for p1 + p2 and p1 p2 from each reading.
std::array<std::complex<double>, 2> pole_pair_offsets_hz(std::span<const Sample> five) {
  std::array<double, 5> offsets_hz{};
  std::array<double, 5> weights{};
  for (std::size_t i = 0; i < 5; ++i) {
    offsets_hz[i] = five[i].frequency_hz - five[2].frequency_hz;
    weights[i] = 1;
    for (std::size_t j = 0; j < 5; ++j) weights[i] /= i == j ? 1 : five[i].frequency_hz - five[j].frequency_hz;
  }
  std::array<std::array<std::complex<double>, 3>, 2> normal{};
  for (std::size_t probe = 0; probe < five[2].readings.size(); ++probe) {
    std::array<std::complex<double>, 3> moments{};
    for (std::size_t i = 0; i < 5; ++i) {
      std::complex<double> term = weights[i] * five[i].readings[probe];
      for (std::complex<double>& moment : moments) moment += std::exchange(term, term * offsets_hz[i]);
    }
    for (std::size_t row = 0; row < 2; ++row) {
      for (std::size_t column = 0; column < 3; ++column)
        normal[row][column] += std::conj(moments[row]) * moments[column];
    }
  }
  const std::complex<double> determinant = normal[0][0] * normal[1][1] - normal[0][1] * normal[1][0];
  const std::complex<double> product = (normal[0][1] * normal[1][2] - normal[1][1] * normal[0][2]) / determinant;
  const std::complex<double> mean = (normal[0][0] * normal[1][2] - normal[1][0] * normal[0][2]) / (2.0 * determinant);
  const std::complex<double> half_split = std::sqrt(mean * mean - product);
  return {mean - half_split, mean + half_split};
}

/// Adds the frequency of a pole that the samples show among them, unless it is broad or one of them is on its peak.
void chase_pole(std::span<const Sample> samples, std::complex<double> offset_hz, std::vector<double>& frequencies_hz) {
  const double pole_hz = samples[samples.size() / 2].frequency_hz + offset_hz.real();
  if (!(pole_hz > samples.front().frequency_hz && pole_hz < samples.back().frequency_hz)) return;
  // Among samples this close, rounding makes poles of its own.
  const double near_hz = std::max(std::abs(offset_hz.imag()), 1e-8 * pole_hz);
  const auto is_near = [&](double frequency_hz) { return std::abs(frequency_hz - pole_hz) < near_hz; };
  if (std::ranges::any_of(samples, is_near, &Sample::frequency_hz) ||
      (!frequencies_hz.empty() && is_near(frequencies_hz.back())))
    return;
  frequencies_hz.push_back(pole_hz);
}

/// One pole from three samples round `middle`, and two from five, which shows a weak pole beside a strong one.
void chase_poles(std::span<const Sample> samples, std::size_t middle, std::vector<double>& frequencies_hz) {
  const auto three = samples.subspan(middle - 1, 3);
  chase_pole(three, pole_offset_hz(three), frequencies_hz);
  if (middle < 2 || middle + 2 >= samples.size()) return;
  const auto five = samples.subspan(middle - 2, 5);
  for (const std::complex<double> offset_hz : pole_pair_offsets_hz(five)) chase_pole(five, offset_hz, frequencies_hz);
}

/// Also just inside both ends, so that a peak beside an end shows as a local maximum.
void fill_gaps(const PeakSearch& search, const std::vector<Sample>& samples, std::vector<double>& frequencies_hz) {
  constexpr double inside = 1e-7;
  frequencies_hz.insert(frequencies_hz.end(),
                        {search.low_hz * (1 + inside), search.high_hz * (1 - inside), search.high_hz});
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double low_hz = std::max(samples[i].frequency_hz, search.quiet_below_hz);
    const double ratio = (i + 1 < samples.size() ? samples[i + 1].frequency_hz : search.high_hz) / low_hz;
    const auto parts = static_cast<int>(std::ceil(std::log(ratio) / widest_gap));
    for (int part = 1; part < parts; ++part) frequencies_hz.push_back(low_hz * std::pow(ratio, 1.0 * part / parts));
  }
  std::erase_if(frequencies_hz, [&](double each) { return each < search.low_hz || each > search.high_hz; });
}

/// Adds the frequencies that would place the maximum in the middle of three samples better, if it needs any.
void refine(std::span<const Sample> three, std::size_t level, std::vector<double>& frequencies_hz) {
  constexpr double least_gain = 1e-3;  // in power
  const double centre_hz = three[1].frequency_hz;
  const auto offset_hz = [&](std::size_t side) { return three[side].frequency_hz - centre_hz; };
  const auto rise = [&](std::size_t side) {
    return std::pow(three[1].levels[level] / three[side].levels[level], 2) - 1;
  };
  const double curvature = (rise(2) / offset_hz(2) - rise(0) / offset_hz(0)) / (offset_hz(2) - offset_hz(0));
  const double vertex_hz = (offset_hz(2) - rise(2) / offset_hz(2) / curvature) / 2;
  const auto propose = [&](double move_hz) {
    if (std::abs(move_hz) > 2 * finest_share * centre_hz) frequencies_hz.push_back(centre_hz + move_hz);
  };
  if (curvature * vertex_hz * vertex_hz > least_gain) propose(vertex_hz);
  // A neighbour far down the flank says little of the top.
  for (const std::size_t side : {0, 2}) {
    if (rise(side) > 3) propose(offset_hz(side) * std::clamp(1 / std::sqrt(rise(side)), 0.01, 0.5));
  }
}

}  // namespace

std::vector<std::vector<Sample>> find_peaks(const PeakSearch& search, std::vector<Sample> known) {
  constexpr int most_rounds = 40;
  constexpr int pole_rounds = 6;
  Response response(search, std::move(known));
  const std::vector<Sample>& samples = response.samples();
  std::vector<double> frequencies_hz = around(follow_resonances(search, response));
  fill_gaps(search, samples, frequencies_hz);

  std::vector<std::vector<Sample>> peaks(samples.front().levels.size());
  for (int round = 0; round < most_rounds && !frequencies_hz.empty(); ++round) {
    response.add(frequencies_hz);
    frequencies_hz.clear();
    for (std::size_t i = 1; i + 1 < samples.size(); ++i) {
      // The levels mostly peak together, and at a pole, so one reason at a time adds samples here.
      const std::size_t before = frequencies_hz.size();
      if (round < pole_rounds) chase_poles(samples, i, frequencies_hz);
      for (std::size_t level = 0; level < peaks.size() && frequencies_hz.size() == before; ++level) {
        if (response.is_local_maximum(i, level)) refine(std::span(samples).subspan(i - 1, 3), level, frequencies_hz);
      }
    }
  }
  for (std::size_t i = 1; i + 1 < samples.size(); ++i) {
    for (std::size_t level = 0; level < peaks.size(); ++level) {
      if (response.is_local_maximum(i, level) && response.stands_out(i, level)) peaks[level].push_back(samples[i]);
    }
  }
  return peaks;
}

}  // namespace cavistat::shielded
