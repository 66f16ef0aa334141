// The model of a stretch of a sweep: a polynomial and a sum of poles. Real samples are its real part.
#pragma once

#include "cavistat/analysis/modes/sweep.hpp"

namespace cavistat::modal {

inline constexpr std::size_t least_background_terms = 3;

struct Model {
  double middle = 0;
  double half_span = 1;
  std::vector<Complex> background;  ///< in powers of (x - middle) / half_span
  std::vector<Pole> poles;

  [[nodiscard]] Complex at(Complex x) const;
  void subtract_from(std::span<const double> abscissa, Samples samples) const;
};

void subtract_poles(std::span<const double> abscissa, std::span<const Pole> poles, Samples samples);

/// All the zeros of a polynomial, given from its constant up, plus a sum of poles. Abscissae should be of order one.
std::vector<Complex> zeros_of(std::span<const Complex> polynomial, std::span<const Pole> poles);
std::vector<Complex> zeros_of(const Model& model);

}  // namespace cavistat::modal
