#include "cavistat/analysis/decay/status.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace cavistat::decay_analysis {
namespace {

/// The onset is placed where it suits a decay best, so noise alone scores up to about 5.
constexpr double least_decay_score = 6;
constexpr double greatest_uncertainty = 0.35;
constexpr double greatest_usable_uncertainty = 0.2;
constexpr double fewest_cells_per_decay_time = 2;
/// The step must be below the coherence bandwidth, sqrt(3) / (pi tau) (Xu et al., section III).
constexpr double fewest_decay_times_per_period = std::numbers::pi / std::numbers::sqrt3;
constexpr double least_dynamic_range = 4;  // 6 dB
constexpr double greatest_line_bias = 0.05;

struct Meaning {
  const char* name;
  const char* advice;
};

/// In the order of Status.
constexpr std::array<Meaning, 7> meanings{{
    {"ok", ""},
    {"no_decay", "no decay stands out of the noise; or the frequency step is far too coarse"},
    {"narrow_band", "the band is too narrow to resolve so short a decay; widen --bandwidth"},
    {"coarse_step",
     "the frequency step exceeds the coherence bandwidth, so a floor cannot be told from the tail; sweep more points"},
    {"low_dynamic_range", "the decay is too close to the noise floor for this fit"},
    {"not_exponential",
     "the profile has a shape that the fit does not describe, so tau depends on the range; look at it with --report"},
    {"uncertain", "tau is uncertain by more than 20 %; use more positions or a wider band"},
}};

/// The bins' scatter measures the variance precisely, but misses a decay that itself changes with position. The blocks
/// see that too, but sixteen of them are a third off by chance: they count from 4/3 of the other, and fully from 3/2.
double variance_of(const kernels::DecayEstimate& estimate) {
  return std::max(estimate.variance,
                  std::min(estimate.block_variance, 3 * (estimate.block_variance - estimate.variance)));
}

/// The uncertainty of ln(rate) from a bend that is too faint to fit. Every real cavity flattens a little, so a hint of
/// that counts; a steepening must be clear.
double unfitted_bend(const kernels::DecayEstimate& estimate, const Surroundings& surroundings) {
  const auto from = [&](double mean_score, double bands) {
    const double score = mean_score * std::sqrt(bands);
    const double likely = std::clamp(score > 0 ? score - 0.5 : -score - 3, 0.0, 1.0);
    return 0.8 * likely * std::min(std::abs(mean_score) * estimate.bend_scatter, 0.3);
  };
  // A band may also bend where its neighbours do not.
  const double own = estimate.bend_score > 0 ? std::max(estimate.bend_score - 1.5, 0.0) : estimate.bend_score;
  return std::max(from(surroundings.bend_score, surroundings.bands), from(own, 1));
}

}  // namespace

Verdict judge(const kernels::DecayProblem& problem, const kernels::DecayEstimate& estimate,
              const Surroundings& surroundings) {
  const double uncertainty =
      std::sqrt(variance_of(estimate) + estimate.bias_squared + std::pow(estimate.hidden_floor, 2) +
                std::pow(unfitted_bend(estimate, surroundings), 2));
  const bool decays = estimate.rate > 0 && estimate.decay_score > least_decay_score;
  if (!decays || !(uncertainty < greatest_uncertainty)) {
    if (estimate.unresolved) return {Status::narrow_band};
    if (!decays) return {Status::no_decay};
  }
  const bool lifted = std::abs(estimate.line_bias) > greatest_line_bias;  // a line that runs into the floor
  // Among faint bands, one that just passes does so by a chance error, which also shortens its tau.
  const bool faint = estimate.dynamic_range < least_dynamic_range * (surroundings.faint ? 2 : 1);
  Verdict verdict{Status::ok, uncertainty < greatest_uncertainty, uncertainty};
  if (estimate.rate * problem.correlation_bins() * fewest_cells_per_decay_time > 1) {
    verdict.status = Status::narrow_band;
  } else if (problem.periodic && !lifted && estimate.rate * problem.length < fewest_decay_times_per_period) {
    verdict.status = Status::coarse_step;
  } else if (faint || !verdict.has_value || lifted) {
    verdict.status = Status::low_dynamic_range;
  } else if (!estimate.follows_model) {
    verdict.status = Status::not_exponential;
  } else if (uncertainty > greatest_usable_uncertainty) {
    verdict.status = Status::uncertain;
  }
  return verdict;
}

std::string name_of(Status status) { return meanings[static_cast<std::size_t>(status)].name; }

std::vector<std::string> explain(const std::vector<Status>& statuses) {
  std::vector<std::string> sentences;
  for (std::size_t status = 1; status < meanings.size(); ++status) {
    const auto rows = std::ranges::count(statuses, static_cast<Status>(status));
    if (rows == 0) continue;
    sentences.push_back(
        fmt::format("{} in {} of {} rows: {}", meanings[status].name, rows, statuses.size(), meanings[status].advice));
  }
  return sentences;
}

}  // namespace cavistat::decay_analysis
