// What the steps of the search for resonances share: views of samples, and the arithmetic of one pole.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <span>
#include <vector>

#include "cavistat/kernels/math/pole.hpp"

namespace cavistat::modal {

inline constexpr std::size_t least_sweep_samples = 16;

using Complex = std::complex<double>;
using kernels::Pole;

struct Samples {
  std::span<double> real;
  std::span<double> imaginary;  ///< empty for real samples

  [[nodiscard]] bool is_real() const { return imaginary.empty(); }
  [[nodiscard]] Complex operator[](std::size_t i) const { return {real[i], is_real() ? 0.0 : imaginary[i]}; }
};

/// A copy of samples, to work on.
struct SampleCopy {
  std::vector<double> real;
  std::vector<double> imaginary;

  explicit SampleCopy(Samples samples)
      : real(samples.real.begin(), samples.real.end()), imaginary(samples.imaginary.begin(), samples.imaginary.end()) {}
  [[nodiscard]] Samples view() { return {real, imaginary}; }
};

inline Pole pole_at(Complex place, Complex strength = {}) {
  return {place.real(), place.imag(), strength.real(), strength.imag()};
}
inline Complex position(const Pole& pole) { return {pole.centre, pole.half_width}; }
inline Complex residue(const Pole& pole) { return {pole.residue_re, pole.residue_im}; }
inline Complex term(const Pole& pole, Complex x) { return residue(pole) / (x - position(pole)); }
inline double height(const Pole& pole) { return std::sqrt(std::norm(residue(pole))) / pole.half_width; }

/// The squared correlation of two poles' terms over the whole axis, from 0 to 1.
inline double likeness(const Pole& a, const Pole& b) {
  return 4 * a.half_width * b.half_width / std::norm(position(a) - std::conj(position(b)));
}

/// The first sample at or after x, or else the last.
inline std::size_t sample_at(std::span<const double> abscissa, double x) {
  const std::size_t last = abscissa.size() - 1;
  // On an even sweep, which most are, this guess is right.
  const double place = (x - abscissa.front()) / (abscissa.back() - abscissa.front());
  const std::size_t guess = place > 0 && place < 1 ? static_cast<std::size_t>(place * static_cast<double>(last)) : 0;
  if (guess < last && abscissa[guess] < x && x <= abscissa[guess + 1]) return guess + 1;
  return std::min<std::size_t>(std::ranges::lower_bound(abscissa, x) - abscissa.begin(), last);
}

/// The spacing of the samples near one of them.
inline double step_at(std::span<const double> abscissa, std::size_t sample) {
  const std::size_t after = std::max<std::size_t>(sample, 1);
  return abscissa[after] - abscissa[after - 1];
}

/// Of values that it may reorder; there must be at least one.
template <class Value>
Value quantile(std::vector<Value>& values, double fraction) {
  const auto rank = values.begin() + std::lround(fraction * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, rank);
  return *rank;
}

/// A sweep, or a part of one, as the fits see it. Complex samples are S without the cables' delay, and real samples are
/// |S|^2.
struct Trace {
  std::span<const double> abscissa;
  Samples samples;
  std::span<const float> noise_gain;  ///< if not empty, what the noise power at each sample is proportional to
  double largest = 0;                 ///< the largest magnitude in the whole sweep
  double least_chi_squared = 0;       ///< the fall in chi-squared that a pole must bring
  bool is_whole_sweep = true;         ///< or most of it

  [[nodiscard]] std::size_t size() const { return abscissa.size(); }
  [[nodiscard]] double middle() const { return (abscissa.front() + abscissa.back()) / 2; }
  [[nodiscard]] double span() const { return abscissa.back() - abscissa.front(); }
  [[nodiscard]] double step_near(double x) const { return step_at(abscissa, sample_at(abscissa, x)); }
  /// How many real numbers a sample holds.
  [[nodiscard]] int parts() const { return samples.is_real() ? 1 : 2; }

  [[nodiscard]] Trace part(std::size_t first, std::size_t count) const {
    const auto cut = [&](auto all) { return all.empty() ? all : all.subspan(first, count); };
    return {cut(abscissa),     {cut(samples.real), cut(samples.imaginary)}, cut(noise_gain), largest,
            least_chi_squared, is_whole_sweep && 2 * count > size()};
  }
};

}  // namespace cavistat::modal
