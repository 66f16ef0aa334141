// The least-squares line through a profile in dB (Xu et al., eqs. 4 and 5).
#pragma once

#include "cavistat/kernels/math/decay/exponential.hpp"
#include "cavistat/kernels/math/decay/scatter.hpp"

namespace cavistat::kernels::decay_fit {

/// The bins from `start` up to `stop`.
struct Bins {
  int start = 0;
  int stop = 0;

  [[nodiscard]] CAVISTAT_HD float count() const { return real(stop - start); }
  [[nodiscard]] CAVISTAT_HD float middle() const { return 0.5F * real(start + stop - 1); }
  /// The sum of the squared distances from the middle.
  [[nodiscard]] CAVISTAT_HD float moment() const { return count() * (count() * count() - 1) / 12; }
};

struct Line {
  float rate = 0;
  float amplitude = 0;  ///< at the first bin, in the profile's own unit
  Scatter scatter;
};

/// Also writes the sensitivity of each of its bins. Its sums run over every bin, so they are in double precision.
template <class Team>
CAVISTAT_STEP Line fit_line(const Team& team, const Setup& setup, const Profile& profile, Bins bins,
                            float* sensitivity) {
  const float least_power = 1e-35F;
  float* const logarithm = sensitivity;  // borrowed until the last loop
  double sum = 0;
  double slope = 0;
  for (int k = bins.start + team.lane(); k < bins.stop; k += team.size()) {
    const float value = std::log(greater(profile[k], least_power));
    logarithm[profile.index(k)] = value;
    sum += value;
    slope += double{real(k) - bins.middle()} * value;
  }
  team.sync();
  Line line;
  line.rate = -static_cast<float>(team.sum(slope)) / bins.moment();
  line.amplitude = std::exp(static_cast<float>(team.sum(sum)) / bins.count() + line.rate * 0.5F * (bins.count() - 1));

  const int guard = lesser(setup.guard, (bins.stop - bins.start) / 2);
  double measured = 0;
  for (int k = bins.start + team.lane(); k < bins.stop; k += team.size()) {
    const int lag = k + guard < bins.stop ? guard : -guard;
    const float difference = logarithm[profile.index(k)] - logarithm[profile.index(k + lag)] - line.rate * real(lag);
    measured += 0.5F * squared((real(k) - bins.middle()) * difference);
  }
  team.sync();
  const float scale = 1 / (line.rate * bins.moment());
  line.scatter = Scatter::from_sums(setup, scale * (scale * bins.moment()),
                                    scale * (scale * static_cast<float>(team.sum(measured))));
  for (int k = bins.start + team.lane(); k < bins.stop; k += team.size()) {
    sensitivity[profile.index(k)] = (bins.middle() - real(k)) * scale / greater(profile[k], least_power);
  }
  return line;
}

/// The relative error in rate of a line through `model` itself, floor and leakage included.
template <class Team>
CAVISTAT_STEP float line_bias(const Team& team, const Groups& groups, Span span, const Exponential& model, Bins bins) {
  constexpr int samples = 64;
  const float step = bins.count() / samples;
  float slope = 0;
  int group = span.first;
  for (int sample = team.lane(); sample < samples; sample += team.size()) {
    const float delay = real(bins.start) - 0.5F + (real(sample) + 0.5F) * step;
    while (group + 1 < span.end && groups.start(group + 1) <= delay) ++group;
    slope += step * (delay - bins.middle()) * std::log(model.decay_at(delay) + model.floor + groups.leak[group]);
  }
  return -total(team, slope) / (bins.moment() * model.rate * (1 - 1.0F / (samples * samples))) - 1;
}

/// Where an automatic line ends: 20 dB above the floor and the leakage, or half way down to them if that is later.
CAVISTAT_HD int line_stop(const Groups& groups, Span span, const Exponential& model) {
  const float top = model.decay_at(groups.start(span.first));
  int group = lesser(span.first + 3, span.end);
  for (; group < span.end; ++group) {
    const float below = model.floor + groups.leak[group];
    const float decay = model.decay_at(groups.middle(group));
    if (decay < 100 * below && decay * decay < top * below) break;
  }
  return groups.edge[group];
}

}  // namespace cavistat::kernels::decay_fit
