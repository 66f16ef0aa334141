// One or two ports of a run: their radiation impedance, and the statistics of their normalised impedance in a band.
#pragma once

#include <functional>

#include "cavistat/analysis/impedance/spread.hpp"
#include "cavistat/analysis/measured_impedance.hpp"

namespace cavistat::coupling {

struct PointRange {
  std::size_t first = 0;
  std::size_t count = 0;
};

/// What was measured in one band.
struct BandMeasurement {
  std::vector<ensemble::Distribution> distributions;  ///< those of Spread
  ensemble::Estimate power;                           ///< the mean of Treatment::returned_power
  double active_share = 0;     ///< of the values: not passive, or at a frequency with no radiation resistance
  double unstirred_share = 0;  ///< of the power: common to all positions, beyond what chance gives
  double correlation = 0;      ///< of s between neighbouring positions
};

class MeasuredPorts {
 public:
  /// Picks the ports and finds their radiation impedance. Throws InputError for a run that cannot give it.
  MeasuredPorts(const Run& run, const MeasuredImpedanceSettings& settings, const Engine& engine);

  [[nodiscard]] const Treatment& treatment() const { return treatment_; }
  /// The transmission for two ports, and the reflection for one.
  [[nodiscard]] Parameter parameter() const {
    return transmissions_.empty() ? reflections_.front() : transmissions_.front();
  }
  /// The number in the run of the first or the second port.
  [[nodiscard]] int port_number(int port) const { return reflections_.at(port).to_port; }

  /// Of one antenna, its loss included.
  [[nodiscard]] std::complex<double> radiation_ohm(std::size_t point, int port) const;
  /// The sum over the antennas of the share of a mode's power that the instrument takes from them, when matched is 1.
  [[nodiscard]] double transmission(PointRange range) const;

  /// Told the cavity's own z at a point and a position.
  using ValueSink = std::function<void(std::size_t point, std::size_t position, const PortMatrix& z)>;
  [[nodiscard]] BandMeasurement measure(PointRange range, const ValueSink& sink) const;

 private:
  void pick_ports(const MeasuredImpedanceSettings& settings);
  /// Gives each point's scattering matrices, one a position.
  void for_each_point(PointRange range,
                      const std::function<void(std::size_t point, std::span<PortMatrix>)>& take) const;

  const Run& run_;
  const Engine& engine_;
  std::vector<Parameter> reflections_;
  std::vector<Parameter> transmissions_;  ///< the two directions are averaged
  Treatment treatment_;
  std::vector<PortMatrix> radiation_;  ///< at each point, in units of the reference impedance
};

}  // namespace cavistat::coupling
