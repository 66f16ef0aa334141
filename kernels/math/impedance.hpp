// The record of one realisation of the normalised impedance matrix z and the scattering matrix s = (z - 1) / (z + 1).
#pragma once

#include "cavistat/kernels/math/mode_sum.hpp"

namespace cavistat::kernels {

/// The reflection coefficients of a source at port 1 and a load at port 2. Any other ports are matched.
struct Terminations {
  ComplexFloat source;
  ComplexFloat load;

  /// The magnitude of the wave that reaches the load, for a unit wave from the source.
  [[nodiscard]] CAVISTAT_HD float transfer(ComplexFloat s11, ComplexFloat s21, ComplexFloat s22) const {
    const ComplexFloat first = product(source, s11);
    const ComplexFloat second = product(load, s22);
    const ComplexFloat apart = product({1 - first.real, -first.imag}, {1 - second.real, -second.imag});
    const ComplexFloat loop = product(product(source, s21), product(load, s21));
    const ComplexFloat determinant{apart.real - loop.real, apart.imag - loop.imag};
    return sqrtf((s21.real * s21.real + s21.imag * s21.imag) /
                 (determinant.real * determinant.real + determinant.imag * determinant.imag));
  }

 private:
  static CAVISTAT_HD ComplexFloat product(ComplexFloat left, ComplexFloat right) {
    return {left.real * right.real - left.imag * right.imag, left.real * right.imag + left.imag * right.real};
  }
};

/// Both matrices are symmetric. Each field lists the diagonal, then the entries below it row by row.
struct ImpedanceRecord {
  enum Field { z_real, z_imaginary, s_real, s_imaginary, s_power, field_count };

  int ports;
  bool has_transfer = false;  ///< one more value follows the fields

  [[nodiscard]] CAVISTAT_HD int entries() const { return ports * (ports + 1) / 2; }
  [[nodiscard]] CAVISTAT_HD int transfer_offset() const { return field_count * entries(); }
  [[nodiscard]] CAVISTAT_HD int width() const { return transfer_offset() + (has_transfer ? 1 : 0); }

  /// For `row` >= `column`, counted from 0.
  [[nodiscard]] CAVISTAT_HD int offset(int field, int row, int column) const {
    return field * entries() + (row == column ? row : ports + row * (row - 1) / 2 + column);
  }

  CAVISTAT_HD void store_impedance(float* record, int row, int column, ComplexFloat impedance) const {
    record[offset(z_real, row, column)] = impedance.real;
    record[offset(z_imaginary, row, column)] = impedance.imag;
  }

  /// From an entry of (z + 1)^-1, as s = 1 - 2 (z + 1)^-1.
  CAVISTAT_HD void store_scattering(float* record, int row, int column, ComplexFloat inverse) const {
    const float real = (row == column ? 1.0F : 0.0F) - 2 * inverse.real;
    const float imag = -2 * inverse.imag;
    record[offset(s_real, row, column)] = real;
    record[offset(s_imaginary, row, column)] = imag;
    record[offset(s_power, row, column)] = real * real + imag * imag;
  }

  /// From the s of a record or a sample whose values are `stride` apart.
  [[nodiscard]] CAVISTAT_HD float transfer(const float* record, const Terminations& ends, int stride = 1) const {
    return ends.transfer(scattering(record, 0, 0, stride), scattering(record, 1, 0, stride),
                         scattering(record, 1, 1, stride));
  }

 private:
  [[nodiscard]] CAVISTAT_HD ComplexFloat scattering(const float* record, int row, int column, int stride) const {
    return {record[offset(s_real, row, column) * stride], record[offset(s_imaginary, row, column) * stride]};
  }
};

}  // namespace cavistat::kernels
