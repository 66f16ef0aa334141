// Eigenvalues of a symmetric tridiagonal matrix by Sturm counts and bisection: slow, and certain for any matrix.
#pragma once

#include <cmath>

#include "cavistat/kernels/math/host_device.hpp"

namespace cavistat::kernels {

/// Row k of a symmetric tridiagonal matrix.
struct alignas(8) TridiagonalRow {
  float diagonal;
  float coupling_squared;  ///< The square of entry (k, k - 1); 0 in row 0, positive in every other row.
};

/// How many eigenvalues lie below `x`. A zero pivot needs no test: it makes the next one infinite, with the right sign.
CAVISTAT_HD int eigenvalues_below(const TridiagonalRow* rows, int size, float x) {
  int count = 0;
  float pivot = 1;
  for (int k = 0; k < size; ++k) {
    const TridiagonalRow row = rows[k];
    pivot = (row.diagonal - x) - row.coupling_squared / pivot;
    count += pivot < 0 ? 1 : 0;
  }
  return count;
}

/// An upper bound on the magnitude of every eigenvalue (Gershgorin).
CAVISTAT_HD float spectral_bound(const TridiagonalRow* rows, int size) {
  float diagonal = 0;
  float coupling_squared = 0;
  for (int k = 0; k < size; ++k) {
    diagonal = fmaxf(diagonal, fabsf(rows[k].diagonal));
    coupling_squared = fmaxf(coupling_squared, rows[k].coupling_squared);
  }
  return diagonal + 2 * sqrtf(coupling_squared);
}

/// Eigenvalue number `index` in ascending order, which lies between `low` and `high`, to within `tolerance`.
CAVISTAT_HD float bisect_eigenvalue(const TridiagonalRow* rows, int size, int index, float low, float high,
                                    float tolerance) {
  float middle = 0.5F * (low + high);
  while (high - low > 2 * tolerance && low < middle && middle < high) {
    if (eigenvalues_below(rows, size, middle) > index) {
      high = middle;
    } else {
      low = middle;
    }
    middle = 0.5F * (low + high);
  }
  return middle;
}

}  // namespace cavistat::kernels
