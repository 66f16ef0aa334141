// One band of a measured run: its alpha from the distribution and from the decay time, and the doubts about them.
#pragma once

#include "cavistat/analysis/impedance/measured_ports.hpp"
#include "cavistat/analysis/impedance/prediction.hpp"

namespace cavistat::coupling {

struct FrequencyBand {
  double center_hz = 0;
  double width_hz = 0;
  PointRange points;
};

/// Those that were asked for, or bands that tile the sweep. Throws InputError for one that lies outside it.
std::vector<FrequencyBand> frequency_bands(const RunHeader& header, const MeasuredImpedanceSettings& settings);

struct BandFit {
  FrequencyBand band;
  BandMeasurement measured;
  ensemble::Estimate alpha = {};  ///< from the distribution

  std::string decay_status = {};
  ensemble::Estimate tau_s = {};        ///< if that status is "ok"
  ensemble::Estimate alpha_decay = {};  ///< and if the volume is known
  double implied_efficiency = no_value;

  double predicted_alpha = no_value;
  std::vector<ensemble::Distribution> predicted = {};  ///< empty if there is no alpha
  double distance = no_value;                          ///< the largest between a measured and a predicted distribution
};

/// Fills in the decay time of the band, and the alpha that follows from it. A note says why a run has none.
void add_decay(const Run& run, const MeasuredPorts& ports, const MeasuredImpedanceSettings& settings, Engine& engine,
               BandFit& fit, Table& table);

/// Fills in the alpha of the distribution, and the prediction.
void add_prediction(Prediction& prediction, const MeasuredImpedanceSettings& settings, BandFit& fit);

/// The gravest first.
std::vector<Doubt> doubts_about_fit(const BandFit& fit, const Treatment& treatment,
                                    const MeasuredImpedanceSettings& settings);

}  // namespace cavistat::coupling
