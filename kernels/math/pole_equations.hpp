// Solves the normal equations of a modal fit by an L D L^T factorisation that a team of threads shares.
#pragma once

#include "cavistat/kernels/math/pole_sums.hpp"

namespace cavistat::kernels::modal {

CAVISTAT_HD double dot(const double* left, const double* right, int size) {
  double sum = 0.0;
#ifndef __CUDACC__
#pragma omp simd reduction(+ : sum)
#endif
  for (int i = 0; i < size; ++i) sum += left[i] * right[i];
  return sum;
}

/// The block of the inverse matrix for one pole's coefficients of g (0, 1) and of g^2 (2, 3).
struct InverseBlock {
  double entry[4][4];
};

struct Factorisation {
  Triangle lower;  ///< L D
  double inverse_pivot[max_unknowns];
  double scaled_row[max_unknowns];
  bool held[max_unknowns];  ///< a held unknown gets an infinite pivot, and so no step

  /// Computes the columns from `first` up to `end`, given those before. Returns false at a pivot that is not positive.
  template <class Team>
  CAVISTAT_HD bool extend(Team& team, const Triangle& matrix, int size, int first, int end, double damping) {
    // Keeps the pivots positive when two poles nearly coincide; far below anything that noise resolves.
    constexpr double least_damping = 1e-12;
    for (int j = first; j < end; ++j) {
      for (int k = team.rank(); k < j; k += team.size()) scaled_row[k] = lower.row(j)[k] * inverse_pivot[k];
      team.sync();
      for (int i = j + team.rank(); i < size; i += team.size()) {
        const double entry = matrix.row(i)[j] * (i == j ? 1.0 + least_damping + damping : 1.0);
        lower.row(i)[j] = entry - dot(lower.row(i), scaled_row, j);
      }
      if (team.rank() == 0) inverse_pivot[j] = held[j] ? 0.0 : 1.0 / lower.row(j)[j];
      team.sync();
      if (!held[j] && !(lower.row(j)[j] > 0.0)) return false;
    }
    return true;
  }

  /// Replaces b by D^-1 L^-1 b, given that b is zero before `first`. `values` starts at that entry.
  CAVISTAT_HD void forward_substitute(double* values, int first, int size) const {
    for (int i = first; i < size; ++i) {
      values[i - first] = (values[i - first] - dot(lower.row(i) + first, values, i - first)) * inverse_pivot[i];
    }
  }

  /// Finishes the solution with the leading block.
  CAVISTAT_HD void back_substitute(double* values, int size) const {
    for (int i = size - 1; i > 0; --i) {
      const double* row = lower.row(i);
      const double value = values[i];
      for (int k = 0; k < i; ++k) values[k] -= row[k] * inverse_pivot[k] * value;
    }
  }

  /// Each column of the inverse factor goes in the row of `scratch` that has its length, so poles may share it.
  [[nodiscard]] CAVISTAT_HD InverseBlock inverse_block(const Layout& layout, int pole, Triangle scratch) const {
    const int size = layout.unknowns();
    InverseBlock block{};
    for (int i = 0; i < 4; ++i) {
      const int unknown = layout.coefficient(pole, i / 2) + i % 2;
      const int length = size - unknown;
      double* column = scratch.row(length - 1);
      for (int k = 0; k < length; ++k) column[k] = k == 0 ? 1.0 : 0.0;
      forward_substitute(column, unknown, size);
      for (int j = 0; j <= i; ++j) {
        const int earlier = layout.coefficient(pole, j / 2) + j % 2;
        const double* other = scratch.row(size - earlier - 1) + (unknown - earlier);
        double sum = 0.0;
        for (int k = 0; k < length; ++k) sum += column[k] * other[k] * lower.row(unknown + k)[unknown + k];
        block.entry[i][j] = sum;
        block.entry[j][i] = sum;
      }
    }
    return block;
  }
};

/// r^T C^-1 r, with C the covariance of the residue r when the pole's own position is held.
CAVISTAT_HD double explained_squares(const InverseBlock& block, Complex residue, bool symmetric) {
  const auto& c = block.entry;
  const double determinant = c[2][2] * c[3][3] - c[2][3] * c[2][3];
  double held[2][2];
  for (int i = 0; i < 2; ++i) {
    for (int j = 0; j < 2; ++j) {
      held[i][j] = c[i][j] - (c[i][2] * (c[3][3] * c[j][2] - c[2][3] * c[j][3]) +
                              c[i][3] * (c[2][2] * c[j][3] - c[2][3] * c[j][2])) /
                                 determinant;
    }
  }
  const double x = residue.real;
  const double y = residue.imag;
  const double squares = symmetric ? y * y / held[1][1]
                                   : (held[1][1] * x * x - 2.0 * held[0][1] * x * y + held[0][0] * y * y) /
                                         (held[0][0] * held[1][1] - held[0][1] * held[0][1]);
  return squares > 0.0 ? squares : 0.0;
}

}  // namespace cavistat::kernels::modal
