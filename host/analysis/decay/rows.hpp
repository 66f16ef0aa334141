// Turns the back end's estimates, which count in bins, into the columns of `decay`.
#pragma once

#include "cavistat/analysis/decay/bands.hpp"
#include "cavistat/analysis/decay/status.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat::decay_analysis {

/// One centre: what to fit, and then the result.
struct Row {
  DecayBand band;
  kernels::Curving curving = kernels::Curving::if_evident;
  bool keep_profile = false;
  bool widened = false;

  double bandwidth_hz = 0;
  double first_delay_s = 0;  ///< of bin 0
  double bin_s = 0;
  kernels::DecayProblem problem;
  kernels::DecayEstimate estimate;
  Verdict verdict;
  std::vector<float> profile;  ///< empty unless kept

  [[nodiscard]] double delay_s(double bin) const { return first_delay_s + bin * bin_s; }
  [[nodiscard]] bool has_value() const { return verdict.has_value; }
  [[nodiscard]] bool is_curved() const { return estimate.model != kernels::DecayModel::exponential; }
  /// A decay is resolved, and holds most of the profile's energy. The mirror image of a decay does not pass.
  [[nodiscard]] bool shows_decay() const {
    return verdict.has_value && verdict.status != Status::narrow_band && estimate.early_excess < 1;
  }
};

/// Adds the columns, and a warning for each kind of doubtful row.
void add_columns(const std::vector<Row>& rows, Table& table);

/// The kept profiles, one after another: frequency_hz, time_s, power, power_db, fit_db, floor_db. `thinned` keeps as
/// many bins as a plot shows.
Table profiles_table(const std::vector<Row>& rows, bool thinned);

}  // namespace cavistat::decay_analysis
