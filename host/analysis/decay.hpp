// Decay time and Q against frequency, from the power delay profiles of a stirred run.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/core/run.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat {

struct Bandwidth {
  double value = 0;       ///< Hz, or a fraction of the centre frequency
  bool relative = false;  ///< `value` is a fraction

  /// Reads "200MHz" or "10%". Throws UsageError.
  static Bandwidth parse(std::string_view text);
  [[nodiscard]] double hz_at(double center_hz) const { return relative ? value * center_hz : value; }
};

struct Window {
  enum class Shape { hann, kaiser, hamming, blackman, tukey, rectangular };
  Shape shape = Shape::hann;
  double parameter = 0;  ///< Kaiser's beta, or the tapered fraction of a Tukey window

  /// Reads "hann", "kaiser:6", "tukey:0.25", ... Throws UsageError.
  static Window parse(std::string_view text);
  [[nodiscard]] std::string name() const;
};

enum class DecayFit {
  likelihood,  ///< models the window, the floor and the wrap-round; one exponential, or a curve if the data call for it
  line,        ///< a regression in dB
  exponential,  ///< the likelihood fit, held to one exponential
};

struct TimeRange {
  double start_s = 0;
  double stop_s = 0;
};

enum class KeepProfiles {
  none,
  for_plots,  ///< of a few dozen centres, thinned
  all,
};

/// Whatever is unset is picked from the data, and the table's notes say how.
struct DecaySettings {
  std::optional<Parameter> parameter;
  std::vector<double> centers_hz;  ///< of a time-domain run: at most one, the centre of the sweep behind it
  std::optional<Bandwidth> bandwidth;
  Window window;
  DecayFit fit = DecayFit::likelihood;
  std::optional<TimeRange> fit_range;
  bool remove_unstirred = true;
  KeepProfiles profiles = KeepProfiles::none;  ///< as the detail "profiles"
};

/// One row a centre: frequency_hz, tau_s, tau_u_s, q, q_u, q_db, fit_start_s, fit_stop_s, dynamic_range_db,
/// bandwidth_hz, status, model, tau_initial_s, tau_late_s. tau_s is the stored energy over the power. A row whose
/// status is not "ok" may have no tau.
Table decay(const Run& run, const DecaySettings& settings, Engine& engine);

/// `settings` with the centres that `decay` would pick if it had to serve both runs, so that their rows pair up.
DecaySettings with_common_centers(const Run& first, const Run& second, DecaySettings settings);

}  // namespace cavistat
