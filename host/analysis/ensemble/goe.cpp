#include "cavistat/analysis/goe.hpp"

#include <fmt/core.h>

#include <cmath>

#include "cavistat/analysis/ensemble/columns.hpp"
#include "cavistat/analysis/ensemble/doubts.hpp"
#include "cavistat/analysis/ensemble/study.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/kernels/jobs/goe.hpp"
#include "cavistat/kernels/math/mode_sum.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat {
namespace {

using physics::pi;

constexpr int least_levels = 3;

// The limits for large matrices.
constexpr double spacing_variance = 0.2855;
constexpr double mean_spacing_ratio = 0.5307;

/// Exact for 2 x 2 matrices.
double wigner_surmise(double spacing) { return pi / 2 * spacing * std::exp(-pi / 4 * spacing * spacing); }

/// Exact for 3 x 3 matrices, before unfolding.
double ratio_surmise(double ratio) {
  return ratio > 1 ? 0 : 27.0 / 4 * ratio * (1 + ratio) / std::pow(1 + ratio + ratio * ratio, 2.5);
}

/// The outermost level at each end often lies beyond the semicircle, where it cannot be unfolded.
std::vector<Doubt> doubts_about_size(int size, int levels) {
  constexpr int least_size = 20;
  constexpr int least_size_with_edges = 200;
  if (size < least_size) {
    return {
        {"small_matrix", fmt::format("the unfolding and the theory columns need a --size of at least {}", least_size)}};
  }
  if (size < least_size_with_edges && size - levels < 2) {
    return {{"edge_levels",
             "the spacings include the outermost levels, which the semicircle cannot unfold; lower --central"}};
  }
  return {};
}

}  // namespace

Table goe(const GoeSettings& settings, Engine& engine) {
  ensemble::check_ensemble(settings.ensemble);
  const int size = settings.size;
  if (size < least_levels || size > kernels::most_modes) {
    throw UsageError(fmt::format("--size must be from {} to {}, not {}", least_levels, kernels::most_modes, size));
  }
  if (!(settings.central_fraction > 0 && settings.central_fraction <= 1)) {
    throw UsageError("--central must be more than 0 and at most 100%");
  }
  const int levels = std::max(least_levels, static_cast<int>(std::lround(settings.central_fraction * size)));

  ensemble::Study study;
  study.layout = kernels::GoeJob{{}, size, levels}.layout();
  study.run = [&](std::size_t /*ensemble*/, const kernels::Realisations& realisations) {
    return engine.backend().goe({realisations, size, levels});
  };
  study.columns = {{"sample", "level"}, {"eigenvalue", "unfolded"}, static_cast<std::uint64_t>(size)};
  study.add_rows = [&](std::size_t /*ensemble*/, std::uint64_t realisation, std::span<const float> sample,
                       SampleRows& rows) {
    for (int level = 0; level < size; ++level) {
      rows.labels.insert(rows.labels.end(), {static_cast<double>(realisation), static_cast<double>(level)});
      rows.values.insert(rows.values.end(), {sample[level], sample[size + level]});
    }
  };

  Table table("goe");
  table.set("size", std::int64_t{size});
  table.set("central_levels", std::int64_t{levels});
  const std::vector<ensemble::Tally> tallies = ensemble::run_study(study, settings.ensemble, engine, table);
  std::vector<Doubt> doubts = doubts_about_size(size, levels);
  ensemble::add_tally_doubts(tallies.front(), doubts);
  ensemble::tabulate_quantities({{"spacing", 1, spacing_variance, wigner_surmise},
                                 {"spacing_ratio", mean_spacing_ratio, no_value, ratio_surmise}},
                                study.layout, tallies.front(), doubts, table);
  return table;
}

}  // namespace cavistat
