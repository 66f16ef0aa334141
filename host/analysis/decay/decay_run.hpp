// The fitted profiles of one run, with every setting that was left open picked from the data.
//
// 1. Lay a band on the sweep for each centre, and fit the preferred parameter.
// 2. Widen the bands that are too narrow for their decay, and fit those again.
// 3. If next to nothing decays, try the other sign of phase and the other parameters on a few bands.
// 4. Let neighbouring bands settle what one leaves open.
#pragma once

#include "cavistat/analysis/decay/fitter.hpp"

namespace cavistat::decay_analysis {

class DecayRun {
 public:
  /// With `all_profiles`, every row keeps its profile whatever the settings ask of the table.
  DecayRun(const Run& run, DecaySettings settings, Engine& engine, bool all_profiles = false);

  /// Widens each band that was picked to that of the same row of `other`, where that one was widened.
  void widen_to_match(const DecayRun& other, Engine& engine);

  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  /// The result of `decay`.
  [[nodiscard]] Table table(Engine& engine);

 private:
  void fit_and_widen(const Fitter& fitter, std::vector<Row>& rows, std::vector<std::size_t> which,
                     Engine& engine) const;
  bool find_better_source(const Run& run, const std::vector<Row>& blank, Engine& engine);
  void consult_neighbours(Engine& engine);
  void drop_cramped_rows();
  void keep_profiles_for_plots(Engine& engine);
  void record_settings(Table& table) const;

  DecaySettings settings_;
  Table record_{"decay"};  ///< the inputs, notes and warnings so far
  Fitter fitter_;
  bool reversed_ = false;
  std::vector<Row> rows_;
};

/// Throws UsageError for settings out of range.
void check(const DecaySettings& settings);

}  // namespace cavistat::decay_analysis
