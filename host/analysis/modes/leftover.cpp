#include "cavistat/analysis/modes/leftover.hpp"

#include <array>

#include "cavistat/analysis/modes/noise.hpp"

namespace cavistat::modal {

Leftover::Leftover(const Trace& trace, const Model& model) : trace_(trace), residual_(trace.samples) {
  Trace left = trace;
  left.samples = residual_.view();
  model.subtract_from(left.abscissa, left.samples);
  for (std::size_t i = 0; i < left.size(); ++i) squares_ += std::norm(at(i));
  noise_power_ = noise_power(left);
  scan_ = scan_for_resonances(left, noise_power_);
}

std::vector<Candidate> Leftover::candidates() const { return without_skirts(scan_.peaks); }

double Leftover::usual_variance() const {
  std::vector<float> some;
  for (std::size_t i = 0; i < noise_power_.size(); i += 1 + noise_power_.size() / 32) some.push_back(noise_power_[i]);
  return static_cast<double>(quantile(some, 0.5)) / trace_.parts();
}

/// The noise of a power is greatest where the signal is, so this looks across the resonance.
double Leftover::white_variance(const Pole& pole) const {
  double sum = 0;
  for (const double offset : {-1.0, -0.3, 0.3, 1.0})
    sum += noise_power_[sample_at(trace_.abscissa, pole.centre + offset * pole.half_width)];
  return sum / (4 * trace_.parts());
}

double Leftover::noise_variance(const Pole& pole) const {
  return white_variance(pole) * scan_.clutter_at(pole.half_width / trace_.step_near(pole.centre));
}

std::pair<std::size_t, std::size_t> Leftover::samples_round(const Pole& pole) const {
  constexpr std::size_t least = 12;
  const std::size_t first = sample_at(trace_.abscissa, pole.centre - 4 * pole.half_width);
  const std::size_t end = sample_at(trace_.abscissa, pole.centre + 4 * pole.half_width) + 1;
  if (end - first >= least) return {first, end - first};
  return {std::min(std::max((first + end) / 2, least / 2) - least / 2, trace_.size() - least), least};
}

double Leftover::misfit_variance(const Pole& pole) const {
  // Sums over two thirds of a half width keep the misfit that can move a pole, and average white noise down.
  constexpr std::size_t bins = 12;
  constexpr double beyond_chance = 2.5;
  const auto [first, count] = samples_round(pole);
  double squares = 0;
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const std::size_t start = first + bin * count / bins;
    const std::size_t end = first + (bin + 1) * count / bins;
    Complex sum;
    for (std::size_t i = start; i < end; ++i) sum += at(i);
    squares += std::norm(sum) / static_cast<double>(end - start);
  }
  // The pole's own four numbers have taken their share.
  const double misfit = squares / static_cast<double>(bins * trace_.parts() - 4);
  const double noise = noise_variance(pole);
  return misfit > beyond_chance * noise ? misfit : noise;
}

/// That part lies at negative delays, which the pole's mirror image spans, times powers of an all-pass factor.
double Leftover::distortion_variance(const Pole& pole) const {
  constexpr double reach_in_half_widths = 12;
  constexpr double beyond_chance = 3;
  std::array<Complex, 5> projections{};
  double energy = 0;
  const std::size_t last = sample_at(trace_.abscissa, pole.centre + reach_in_half_widths * pole.half_width);
  for (std::size_t i = sample_at(trace_.abscissa, pole.centre - reach_in_half_widths * pole.half_width); i <= last;
       ++i) {
    const Complex offset(trace_.abscissa[i] - pole.centre, pole.half_width);
    const double inverse = 1 / std::norm(offset);
    const Complex all_pass = offset * offset * inverse;
    Complex product = at(i) * offset * inverse;
    energy += inverse;
    for (Complex& projection : projections) {
      projection += product;
      product *= all_pass;
    }
  }
  double squares = 0;
  for (const Complex projection : projections) squares += std::norm(projection) / energy;
  const double variance = squares / static_cast<double>(projections.size() * trace_.parts());
  return variance > beyond_chance * white_variance(pole) ? variance : 0;
}

double Leftover::excess_power(const Pole& pole) const {
  const auto [first, count] = samples_round(pole);
  double squares = 0;
  double noise = 0;
  for (std::size_t i = first; i < first + count; ++i) {
    squares += std::norm(at(i));
    noise += noise_power_[i];
  }
  constexpr double beyond_chance = 2;
  return squares > beyond_chance * noise ? (squares - noise) / static_cast<double>(count) : 0;
}

}  // namespace cavistat::modal
