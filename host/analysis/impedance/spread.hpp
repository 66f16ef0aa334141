// The statistics of normalised impedance matrices, gathered in the same way from a measurement and from the model.
#pragma once

#include <string>
#include <vector>

#include "cavistat/analysis/ensemble/distribution.hpp"
#include "cavistat/analysis/impedance/port_matrix.hpp"

namespace cavistat::coupling {

/// How a run is normalised. The model's realisations go through the same steps, so that their errors cancel.
struct Treatment {
  int ports = 1;
  std::array<double, 2> efficiency{1, 1};
  std::size_t positions = 1;
  bool by_mean = true;  ///< each set of `positions` matrices is normalised by its own mean

  /// The sum of |s|^2 over a row of s, averaged over the rows: the share of power that comes back out.
  [[nodiscard]] double returned_power(const PortMatrix& scattering) const { return scattering.power() / ports; }
  /// The cavity's own z, from that seen through the lossy antennas.
  [[nodiscard]] PortMatrix without_antenna_loss(const PortMatrix& seen) const {
    return scaled_about_identity(seen, {1 / efficiency[0], 1 / efficiency[1]});
  }
};

/// The distributions of Re z, Im z and |s|^2, on the diagonal and, for two ports, off it.
class Spread {
 public:
  enum Part { z_real, z_imaginary, s_power, part_count };

  explicit Spread(const Treatment& treatment);

  /// Takes a normalised matrix, with the antennas' loss still in it, and its s.
  void add(const PortMatrix& seen, const PortMatrix& scattering);

  [[nodiscard]] std::vector<ensemble::Distribution> distributions() const;
  [[nodiscard]] static std::string name(std::size_t quantity);

 private:
  Treatment treatment_;
  kernels::RecordLayout layout_;
  ensemble::Tally tally_;
};

/// The mean of independent values, with its standard error.
ensemble::Estimate mean_with_error(std::span<const double> values);

/// Kolmogorov and Smirnov's: the largest difference between two cumulative distributions.
double distance_between(const ensemble::Cumulative& measured, const ensemble::Cumulative& predicted);

}  // namespace cavistat::coupling
