// A sweep is the sum over modes of residue / (j (f - frequency) + half width).
//
// Summed directly that costs modes x points. But over a stretch of the sweep, the modes that lie well outside it add up
// to a smooth function. So the sweep is halved again and again, each stretch holds its far modes' sum at a few
// Chebyshev nodes and hands it down by interpolation, and only the shortest stretches sum their near modes point by
// point.
#include "cavistat/kernels/jobs/modal_sweeps.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "cavistat/kernels/cpu/parallel.hpp"
#include "cavistat/kernels/math/philox.hpp"

namespace cavistat::kernels {
namespace {

/// Frequencies count in steps from the sweep's first point.
struct SweptMode {
  double place = 0;
  float half_width = 0;
  float residue = 0;
};

/// Modes this far beyond the sweep's ends add under 0.2 % to the power there.
double modal_margin_hz(const ModeLosses& losses) {
  return 200 * (losses.channel_rate + losses.common_rate) / (4 * std::numbers::pi);
}

/// The modes' spacings follow Wigner's surmise, at the density that Weyl's law gives.
std::vector<SweptMode> draw_swept_modes(const ModalCavity& cavity, std::size_t points, const RandomSource& source,
                                        int to_port, int from_port) {
  const ModeLosses& losses = cavity.losses;
  const double lowest_hz = std::max(cavity.start_hz - modal_margin_hz(losses), 0.0);
  const double first = cavity.modes_per_hz3 * std::pow(lowest_hz, 3);
  const double count = cavity.modes_summed(points);
  const double decay_time = losses.decay_time();
  const auto channels = static_cast<float>(losses.channels);
  std::vector<SweptMode> modes;
  double rank = 0;
  for (std::uint32_t index = 0;; ++index) {
    const RandomWords words = source.words(Draw::coupling, index);
    rank += std::sqrt(-4 / std::numbers::pi * std::log(uniform(words.third)));
    if (rank > count) return modes;
    const double frequency_hz = std::cbrt((first + rank) / cavity.modes_per_hz3);
    const double rate =
        losses.common_rate + losses.channel_rate * chi_squared(channels, source, Draw::spectrum, index) / channels;
    // A reflection's mean over modes belongs to the antenna, not to the stirred field.
    const NormalPair ports = normal_pair(words.first, words.second);
    const double own = to_port == 1 ? ports.first : ports.second;
    const double coupling = to_port == from_port ? (own * own - 1) / std::numbers::sqrt2 : ports.first * ports.second;
    const double modes_per_hz = 3 * cavity.modes_per_hz3 * frequency_hz * frequency_hz;
    const double unit_residue_hz = 1 / (2 * std::numbers::pi * std::sqrt(modes_per_hz * decay_time));
    modes.push_back({(frequency_hz - cavity.start_hz) / cavity.step_hz,
                     static_cast<float>(rate / (4 * std::numbers::pi * cavity.step_hz)),
                     static_cast<float>(coupling * unit_residue_hz / cavity.step_hz)});
  }
}

class ModeSummer {
 public:
  ModeSummer() {
    for (int node = 0; node < nodes; ++node) {
      const double angle = std::numbers::pi * (node + 0.5) / nodes;
      places_[node] = std::cos(angle);
      weights_[node] = (node % 2 == 0 ? 1 : -1) * std::sin(angle);
    }
  }

  void sum(std::vector<SweptMode> modes, std::span<std::complex<float>> sweep) const {
    std::vector<Stretch> pending{{0, sweep.size(), modes.size(), {}}};
    while (!pending.empty()) {
      Stretch stretch = pending.back();
      pending.pop_back();
      // A partition only reorders the modes that the stretch was given, so its sibling still finds them at the front.
      const auto given = std::span(modes).first(stretch.modes);
      const auto far = std::ranges::partition(given, [&](const SweptMode& mode) { return stretch.is_near(mode); });
      stretch.modes -= far.size();
      std::array<float, nodes> offsets{};
      for (int node = 0; node < nodes; ++node) offsets[node] = static_cast<float>(places_[node] * stretch.radius());
      add_modes(far, stretch.centre(), offsets, stretch.far_sum);
      if (stretch.points <= nodes) {
        finish(stretch, given.first(stretch.modes), sweep);
        continue;
      }
      const std::size_t half = stretch.points / 2;
      pending.push_back(part_of(stretch, stretch.first + half, stretch.points - half));
      pending.push_back(part_of(stretch, stretch.first, half));
    }
  }

 private:
  static constexpr int nodes = 16;
  using Values = std::array<std::complex<double>, nodes>;

  struct Stretch {
    std::size_t first;
    std::size_t points;
    std::size_t modes;  ///< those that `far_sum` lacks, which are the first of the list
    Values far_sum;

    [[nodiscard]] double radius() const { return static_cast<double>(points) / 2; }
    [[nodiscard]] double centre() const { return static_cast<double>(first) + radius() - 0.5; }
    /// Interpolation errs by under 1e-9 for a pole two radii from the centre.
    [[nodiscard]] bool is_near(const SweptMode& mode) const {
      const double distance = mode.place - centre();
      return distance * distance + double{mode.half_width} * mode.half_width < 4 * radius() * radius();
    }
  };

  static void add_modes(std::span<const SweptMode> modes, double centre, const std::array<float, nodes>& offsets,
                        Values& sums) {
    std::array<double, nodes> real{};
    std::array<double, nodes> imaginary{};
    for (const SweptMode& mode : modes) {
      const auto place = static_cast<float>(mode.place - centre);
      for (int node = 0; node < nodes; ++node) {
        const float detuning = offsets[node] - place;
        const float scale = mode.residue / (detuning * detuning + mode.half_width * mode.half_width);
        real[node] += scale * mode.half_width;
        imaginary[node] -= scale * detuning;
      }
    }
    for (int node = 0; node < nodes; ++node) sums[node] += std::complex(real[node], imaginary[node]);
  }

  /// By the barycentric formula.
  [[nodiscard]] std::complex<double> far_sum_at(const Stretch& stretch, double place) const {
    const double own = (place - stretch.centre()) / stretch.radius();
    std::complex<double> sum = 0;
    double weights = 0;
    for (int node = 0; node < nodes; ++node) {
      if (own == places_[node]) return stretch.far_sum[node];
      const double weight = weights_[node] / (own - places_[node]);
      sum += weight * stretch.far_sum[node];
      weights += weight;
    }
    return sum / weights;
  }

  [[nodiscard]] Stretch part_of(const Stretch& whole, std::size_t first, std::size_t points) const {
    Stretch part{first, points, whole.modes, {}};
    for (int node = 0; node < nodes; ++node) {
      part.far_sum[node] = far_sum_at(whole, part.centre() + places_[node] * part.radius());
    }
    return part;
  }

  void finish(const Stretch& stretch, std::span<const SweptMode> near, std::span<std::complex<float>> sweep) const {
    const auto first = static_cast<double>(stretch.first);
    std::array<float, nodes> offsets{};
    for (int point = 0; point < nodes; ++point) offsets[point] = static_cast<float>(point);
    Values sums{};
    add_modes(near, first, offsets, sums);
    for (std::size_t point = 0; point < stretch.points; ++point) {
      sweep[stretch.first + point] = sums[point] + far_sum_at(stretch, first + static_cast<double>(point));
    }
  }

  std::array<double, nodes> places_{};
  std::array<double, nodes> weights_{};
};

}  // namespace

// By the trapezoid rule in ln(time), where the integrand is smooth and dies away at both ends.
double ModeLosses::decay_time() const {
  constexpr double step = 0.2;
  double sum = 0;
  for (int node = -150; node < 100; ++node) {
    const double time = std::exp(node * step) / (channel_rate + common_rate);
    sum +=
        step * time * std::exp(-common_rate * time - 0.5 * channels * std::log1p(2 * channel_rate * time / channels));
  }
  return sum;
}

double ModalCavity::modes_summed(std::size_t points) const {
  const double margin_hz = modal_margin_hz(losses);
  const double highest_hz = start_hz + step_hz * static_cast<double>(points - 1) + margin_hz;
  return modes_per_hz3 * (std::pow(highest_hz, 3) - std::pow(std::max(start_hz - margin_hz, 0.0), 3));
}

void draw_modal_sweeps(const RandomSweepsJob& job, const ModalCavity& cavity, int to_port, int from_port,
                       const ItemsDone& positions_done) {
  const ModeSummer summer;
  cpu::for_each_item(job.positions, job.threads, positions_done, [&] {
    return [&](std::size_t position) {
      const RandomSource source{derived_seed(job.seed, 0), position};
      summer.sum(draw_swept_modes(cavity, job.points, source, to_port, from_port),
                 {job.samples + position * job.points, job.points});
    };
  });
}

}  // namespace cavistat::kernels
