#include "cavistat/analysis/modes/hermitian.hpp"

#include "cavistat/analysis/modes/wide_loops.hpp"

namespace cavistat::modal {
namespace {

CAVISTAT_WIDE_LOOPS void factorise_columns(std::size_t size, double* real, double* imag, double* scale) {
  constexpr double damping = 1e-13;
  for (std::size_t j = 0; j < size; ++j) {
    double* re = &real[j * size];
    double* im = &imag[j * size];
    const double diagonal = re[j];
    // Two columns at a time halve the loads and stores of this one.
    for (std::size_t k = 0; k < j; k += 2) {
      const Complex a(real[k * size + j], imag[k * size + j]);
      const Complex b = k + 1 < j ? Complex(real[(k + 1) * size + j], imag[(k + 1) * size + j]) : 0;
      const std::size_t next = k + 1 < j ? size : 0;
      const double* left_re = &real[k * size];
      const double* left_im = &imag[k * size];
#pragma omp simd
      for (std::size_t i = j; i < size; ++i) {
        re[i] -=
            left_re[i] * a.real() + left_im[i] * a.imag() + left_re[i + next] * b.real() + left_im[i + next] * b.imag();
        im[i] -=
            left_im[i] * a.real() - left_re[i] * a.imag() + left_im[i + next] * b.real() - left_re[i + next] * b.imag();
      }
    }
    // The last unknown of an exact fit has no pivot at all, and is still wanted.
    const double pivot = (j + 1 == size ? std::abs(re[j]) : re[j]) + damping * diagonal;
    scale[j] = pivot > damping * diagonal / 2 ? 1 / std::sqrt(pivot) : 0;
    for (std::size_t i = j; i < size; ++i) {
      re[i] *= scale[j];
      im[i] *= scale[j];
    }
  }
}

}  // namespace

void HermitianSystem::factorise() { factorise_columns(size_, real_.data(), imag_.data(), scale_.data()); }

void HermitianSystem::forward_substitute(std::vector<Complex>& values, std::size_t first) const {
  for (std::size_t j = first; j < size_; ++j) {
    const Complex value = values[j] *= scale_[j];
    for (std::size_t i = j + 1; i < size_; ++i) values[i] -= at(i, j) * value;
  }
}

void HermitianSystem::solve(std::vector<Complex>& values) const {
  forward_substitute(values, 0);
  for (std::size_t j = size_; j-- > 0;) {
    Complex value = values[j];
    for (std::size_t i = j + 1; i < size_; ++i) value -= std::conj(at(i, j)) * values[i];
    values[j] = value * scale_[j];
  }
}

double HermitianSystem::inverse_at(std::size_t index) const {
  std::vector<Complex> values(size_);
  values[index] = 1;
  forward_substitute(values, index);
  double sum = 0;
  for (const Complex value : values) sum += std::norm(value);
  return sum;
}

}  // namespace cavistat::modal
