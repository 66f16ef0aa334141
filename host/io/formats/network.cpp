#include "cavistat/io/formats/network.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "cavistat/physics/dense.hpp"

namespace cavistat::io {

// With M normalised, a port driven by its current has i = a - b and v = a + b, and one driven by its voltage has
// them exchanged. So S = D (M + I)^-1 (M - I), where D is 1 for the first kind of port and -1 for the second.
// The two factors commute, so the solver may read the rows as columns.
bool to_scattering(std::span<std::complex<double>> matrix, char kind, std::span<const double> reference_ohm) {
  const std::size_t ports = reference_ohm.size();
  const auto by_current = [kind](std::size_t port) {
    return kind == 'z' || (kind == 'h' && port == 0) || (kind == 'g' && port == 1);
  };
  for (std::size_t port = 0; port < ports; ++port) {
    const double root = std::sqrt(reference_ohm[port]);
    const double weight = by_current(port) ? 1 / root : root;
    for (std::size_t other = 0; other < ports; ++other) {
      matrix[port * ports + other] *= weight;
      matrix[other * ports + port] *= weight;
    }
  }
  std::vector<std::complex<double>> sum(matrix.begin(), matrix.end());
  for (std::size_t port = 0; port < ports; ++port) {
    sum[port * (ports + 1)] += 1;
    matrix[port * (ports + 1)] -= 1;
  }
  physics::solve_linear(sum, matrix);
  for (std::size_t entry = 0; entry < matrix.size(); ++entry) {
    if (!by_current(entry / ports)) matrix[entry] = -matrix[entry];
  }
  return std::ranges::all_of(matrix,
                             [](auto value) { return std::isfinite(value.real()) && std::isfinite(value.imag()); });
}

}  // namespace cavistat::io
