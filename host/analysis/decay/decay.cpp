#include "cavistat/analysis/decay.hpp"

#include "cavistat/analysis/decay/decay_run.hpp"

namespace cavistat {

Table decay(const Run& run, const DecaySettings& settings, Engine& engine) {
  decay_analysis::check(settings);
  return decay_analysis::DecayRun(run, settings, engine).table(engine);
}

DecaySettings with_common_centers(const Run& first, const Run& second, DecaySettings settings) {
  decay_analysis::check(settings);
  const bool sweeps = first.header().domain == Domain::frequency && second.header().domain == Domain::frequency;
  if (sweeps && settings.centers_hz.empty()) {
    settings.centers_hz = decay_analysis::common_centers_hz(first.header(), second.header(), settings);
  }
  return settings;
}

}  // namespace cavistat
