#include "cavistat/analysis/modes/model.hpp"

#include "cavistat/analysis/modes/wide_loops.hpp"

namespace cavistat::modal {
namespace {

Complex inverse_of(Complex value) { return std::conj(value) / std::norm(value); }

/// Aberth's iteration, which moves each root by Newton's step on the function with the other roots divided out.
class RootFinder {
 public:
  RootFinder(std::span<const Complex> polynomial, std::span<const Pole> poles)
      : polynomial_(polynomial), poles_(poles) {
    // A weak pole has a zero beside it. The turn breaks any symmetry that would keep two roots from parting.
    for (const Pole& pole : poles) {
      const Complex shift = -residue(pole) * inverse_of(polynomial.front());
      const double reach = std::abs(pole.half_width);
      const bool near = std::norm(shift) < reach * reach;
      const Complex turn(1, 0.01 * static_cast<double>(1 + roots_.size() % 5));
      roots_.push_back(position(pole) + turn * ((near ? shift : Complex(0.3, -0.6) * pole.half_width) + 1e-6 * reach));
    }
    for (std::size_t power = 1; power < polynomial.size(); ++power)
      roots_.push_back(std::polar(2.0, 2.4 * static_cast<double>(power)));
  }

  std::vector<Complex> solve(double precision) {
    constexpr int most_sweeps = 60;
    std::vector<bool> settled(roots_.size());
    for (int sweep = 0, moving = 1; sweep < most_sweeps && moving > 0; ++sweep) {
      moving = 0;
      for (std::size_t i = 0; i < roots_.size(); ++i) {
        if (settled[i]) continue;
        const Complex step = step_of(i);
        const bool finite = std::isfinite(std::norm(step));
        if (finite) roots_[i] -= step;
        settled[i] = !finite || std::norm(step) < precision * precision * (std::pow(roots_[i].imag(), 2) + 1e-10);
        moving += settled[i] ? 0 : 1;
      }
    }
    return roots_;
  }

 private:
  [[nodiscard]] Complex step_of(std::size_t index) const {
    const Complex z = roots_[index];
    Complex value;
    Complex slope;
    for (std::size_t power = polynomial_.size(); power-- > 0;) {
      slope = slope * z + value;
      value = value * z + polynomial_[power];
    }
    Complex pull;
    for (const Pole& pole : poles_) {
      const Complex inverse = inverse_of(z - position(pole));
      const Complex part = residue(pole) * inverse;
      value += part;
      slope -= part * inverse;
      pull += inverse;
    }
    for (std::size_t other = 0; other < roots_.size(); ++other) {
      if (other != index) pull -= inverse_of(z - roots_[other]);
    }
    return value * inverse_of(slope + value * pull);
  }

  std::span<const Complex> polynomial_;
  std::span<const Pole> poles_;
  std::vector<Complex> roots_;
};

}  // namespace

Complex Model::at(Complex x) const {
  const Complex place = (x - middle) / half_span;
  Complex value;
  for (std::size_t power = background.size(); power-- > 0;) value = value * place + background[power];
  for (const Pole& pole : poles) value += residue(pole) * inverse_of(x - position(pole));
  return value;
}

void Model::subtract_from(std::span<const double> abscissa, Samples samples) const {
  const double scale = 1 / half_span;
  for (std::size_t i = 0; i < abscissa.size(); ++i) {
    const double place = (abscissa[i] - middle) * scale;
    Complex value;
    for (std::size_t power = background.size(); power-- > 0;) value = value * place + background[power];
    samples.real[i] -= value.real();
    if (!samples.is_real()) samples.imaginary[i] -= value.imag();
  }
  subtract_poles(abscissa, poles, samples);
}

CAVISTAT_WIDE_LOOPS void subtract_poles(std::span<const double> abscissa, std::span<const Pole> poles,
                                        Samples samples) {
  std::vector<double> discarded(samples.is_real() ? abscissa.size() : 0);
  double* real = samples.real.data();
  double* imaginary = samples.is_real() ? discarded.data() : samples.imaginary.data();
  for (const Pole pole : poles) {
#pragma omp simd
    for (std::size_t i = 0; i < abscissa.size(); ++i) {
      const double offset = abscissa[i] - pole.centre;
      const double inverse = 1 / (offset * offset + pole.half_width * pole.half_width);
      real[i] -= (pole.residue_re * offset - pole.residue_im * pole.half_width) * inverse;
      imaginary[i] -= (pole.residue_im * offset + pole.residue_re * pole.half_width) * inverse;
    }
  }
}

std::vector<Complex> zeros_of(std::span<const Complex> polynomial, std::span<const Pole> poles) {
  // The iteration is cubic, so a step this small leaves far less.
  constexpr double last_step = 1e-2;
  return RootFinder(polynomial, poles).solve(last_step);
}

std::vector<Complex> zeros_of(const Model& model) {
  std::vector<Pole> scaled;
  scaled.reserve(model.poles.size());
  for (const Pole& pole : model.poles)
    scaled.push_back(pole_at((position(pole) - model.middle) / model.half_span, residue(pole) / model.half_span));
  std::vector<Complex> zeros = RootFinder(model.background, scaled).solve(1e-5);
  for (Complex& zero : zeros) zero = model.middle + model.half_span * zero;
  return zeros;
}

}  // namespace cavistat::modal
