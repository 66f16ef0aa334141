// The normal equations of a modal fit, from a few sums over the samples for each pole.
//
// With g = 1 / (x - p), the model's derivatives are spanned by x^i, g and g^2. Partial fractions turn the product of
// any two of these into single powers, for instance g_a g_b = (g_a - g_b) / (p_a - p_b). So a pass over N samples
// costs N K for K poles, where forming J^T J would cost N K^2.
#pragma once

#include "cavistat/kernels/math/host_device.hpp"
#include "cavistat/kernels/math/pole.hpp"

namespace cavistat::kernels::modal {

/// std::complex does not run on a device, and its products check for infinities.
struct Complex {
  double real;
  double imag;
};

CAVISTAT_HD Complex operator+(Complex a, Complex b) { return {a.real + b.real, a.imag + b.imag}; }
CAVISTAT_HD Complex operator-(Complex a, Complex b) { return {a.real - b.real, a.imag - b.imag}; }
CAVISTAT_HD Complex operator*(double a, Complex b) { return {a * b.real, a * b.imag}; }
CAVISTAT_HD Complex operator*(Complex a, Complex b) {
  return {a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real};
}
CAVISTAT_HD Complex conj(Complex a) { return {a.real, -a.imag}; }
CAVISTAT_HD double norm(Complex a) { return a.real * a.real + a.imag * a.imag; }
CAVISTAT_HD Complex reciprocal(Complex a) { return (1.0 / norm(a)) * conj(a); }

/// The model in a window's own abscissa, which runs from -1 to 1.
struct Model {
  Complex background[max_background_terms];
  Complex residue[max_window_poles];
  Complex position[max_window_poles];
  int poles;
  int terms;
};

struct PoleSums {
  Complex power[4];       ///< sums of g, g^2, g^3, g^4; the last two only for real samples
  Complex projection[2];  ///< sums of conj(g) e and conj(g^2) e, with e the residual
};

/// Everything that one pass over the samples yields.
struct Sums {
  PoleSums pole[max_window_poles];
  Complex background[max_background_terms];  ///< sums of x^i e
  double squares;                            ///< sum of |e|^2
};

/// Sums of the powers of x, up to twice the degree of the background.
struct Moments {
  double power[2 * max_background_terms - 1];
};

/// entry[i][j] is the sum of g_a^(i+1) g_b^(j+1).
struct PairSums {
  Complex entry[2][2];
};

/// A pole with its sums of g and g^2. Its mirror image stands for conj(g).
struct PoleTerm {
  Complex position;
  Complex first;
  Complex second;

  [[nodiscard]] CAVISTAT_HD PoleTerm mirrored() const { return {conj(position), conj(first), conj(second)}; }
};

CAVISTAT_HD PairSums pair_sums(const PoleTerm& a, const PoleTerm& b) {
  const Complex scale = reciprocal(a.position - b.position);
  const Complex a1b1 = scale * (a.first - b.first);
  const Complex a2b1 = scale * (a.second - a1b1);
  const Complex a1b2 = scale * (a1b1 - b.second);
  return {{{a1b1, a1b2}, {a2b1, scale * (a2b1 - a1b2)}}};
}

/// Where each unknown stands in the normal equations. The linear ones (background, residues) come first, so that the
/// leading block is the problem with the positions held. The last are the coefficients of g^2: residue times shift.
struct Layout {
  int terms;
  int poles;
  bool real_samples;

  [[nodiscard]] CAVISTAT_HD int background(int term) const { return real_samples ? term : 2 * term; }
  [[nodiscard]] CAVISTAT_HD int residue(int pole) const { return background(terms) + 2 * pole; }
  [[nodiscard]] CAVISTAT_HD int shift(int pole) const { return residue(poles) + 2 * pole; }
  [[nodiscard]] CAVISTAT_HD int coefficient(int pole, int order) const {
    return order == 0 ? residue(pole) : shift(pole);
  }
  [[nodiscard]] CAVISTAT_HD int linear_unknowns() const { return residue(poles); }
  [[nodiscard]] CAVISTAT_HD int unknowns() const { return shift(poles); }
};

inline constexpr int max_unknowns = 2 * max_background_terms + 4 * max_window_poles;

CAVISTAT_HD constexpr int triangle_entries(int size) { return size * (size + 1) / 2; }

/// A lower triangle, row after row, in memory that a back end supplies.
struct Triangle {
  double* packed;

  CAVISTAT_HD double* row(int index) { return packed + triangle_entries(index); }
  [[nodiscard]] CAVISTAT_HD const double* row(int index) const { return packed + triangle_entries(index); }
  CAVISTAT_HD double& at(int i, int j) { return i >= j ? row(i)[j] : row(j)[i]; }
};

struct NormalEquations {
  Triangle matrix;
  double gradient[max_unknowns];
};

/// Sets the entries that join the complex coefficients of two functions u and v, whose unknowns start at i and j.
/// For complex samples `hermitian` is the sum of conj(u) v and `plain` is zero. For real samples they are half the
/// sums of conj(u) v and u v.
CAVISTAT_HD void set_block(Triangle& matrix, int i, int j, Complex hermitian, Complex plain) {
  matrix.at(i, j) = hermitian.real + plain.real;
  matrix.at(i, j + 1) = -hermitian.imag - plain.imag;
  matrix.at(i + 1, j) = hermitian.imag - plain.imag;
  matrix.at(i + 1, j + 1) = hermitian.real - plain.real;
}

/// Sets the entries that join a power of x to a function v, given the sum of their product.
CAVISTAT_HD void set_background_block(Triangle& matrix, const Layout& layout, int term, int j, Complex sum) {
  const int i = layout.background(term);
  if (layout.real_samples) {
    matrix.at(i, j) = sum.real;
    matrix.at(i, j + 1) = -sum.imag;
  } else {
    set_block(matrix, i, j, sum, {});
  }
}

CAVISTAT_HD void set_background_row(NormalEquations& equations, const Layout& layout, const Sums& sums,
                                    const Moments& moments, int term) {
  const int i = layout.background(term);
  equations.gradient[i] = sums.background[term].real;
  for (int other = 0; other <= term; ++other) {
    if (layout.real_samples) {
      equations.matrix.at(i, other) = moments.power[term + other];
    } else {
      equations.gradient[i + 1] = sums.background[term].imag;
      set_block(equations.matrix, i, layout.background(other), {moments.power[term + other], 0.0}, {});
    }
  }
}

CAVISTAT_HD void set_pole_pair(Triangle& matrix, const Layout& layout, const Model& model, const Sums& sums, int a,
                               int b) {
  const Complex* own = sums.pole[a].power;
  const PoleTerm left{model.position[a], own[0], own[1]};
  const PoleTerm right{model.position[b], sums.pole[b].power[0], sums.pole[b].power[1]};
  const PairSums hermitian = pair_sums(left.mirrored(), right);
  PairSums plain{};
  if (layout.real_samples) {
    plain = a == b ? PairSums{{{own[1], own[2]}, {own[2], own[3]}}} : pair_sums(left, right);
  }
  const double weight = layout.real_samples ? 0.5 : 1.0;
  for (int i = 0; i < 2; ++i) {
    for (int j = 0; j < 2; ++j) {
      set_block(matrix, layout.coefficient(a, i), layout.coefficient(b, j), weight * hermitian.entry[i][j],
                weight * plain.entry[i][j]);
    }
  }
}

/// Sets the gradient of one pole, and its entries with the background and with the poles up to itself.
CAVISTAT_HD void set_pole_rows(NormalEquations& equations, const Layout& layout, const Model& model, const Sums& sums,
                               const Moments& moments, int pole) {
  for (int order = 0; order < 2; ++order) {
    equations.gradient[layout.coefficient(pole, order)] = sums.pole[pole].projection[order].real;
    equations.gradient[layout.coefficient(pole, order) + 1] = sums.pole[pole].projection[order].imag;
  }
  Complex first = sums.pole[pole].power[0];
  Complex second = sums.pole[pole].power[1];
  for (int term = 0; term < layout.terms; ++term) {
    set_background_block(equations.matrix, layout, term, layout.residue(pole), first);
    set_background_block(equations.matrix, layout, term, layout.shift(pole), second);
    // x g = 1 + p g raises the power of x.
    second = first + model.position[pole] * second;
    first = Complex{moments.power[term], 0.0} + model.position[pole] * first;
  }
  for (int other = 0; other <= pole; ++other) {
    set_pole_pair(equations.matrix, layout, model, sums, pole, other);
  }
}

}  // namespace cavistat::kernels::modal
