// Runs the realisations of a Monte Carlo analysis: in rounds, shared among the ranks, with samples and checkpoints.
//
// In a round each rank makes a run of whole blocks, the ranks exchange what they made, and every one adds it all in the
// order of the realisations. A round is sized to take about half a second. Its size changes no result.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "cavistat/analysis/engine.hpp"
#include "cavistat/analysis/ensemble.hpp"
#include "cavistat/analysis/ensemble/tally.hpp"

namespace cavistat::ensemble {

/// How realisations are drawn. A checkpoint serves only the sampler that began it, in any release.
struct Sampler {
  std::string name = "spectrum";  ///< one word
  /// Raise it if the same settings and seed come to give other realisations, or a tally another layout.
  int version = 1;
};

/// One or more ensembles of the same size and the same layout: one for each frequency, say.
struct Study {
  std::size_t ensembles = 1;
  kernels::RecordLayout layout;
  std::function<kernels::EnsembleResult(std::size_t ensemble, const kernels::Realisations&)> run;

  SampleColumns columns;  ///< with the rows of one realisation
  std::function<void(std::size_t ensemble, std::uint64_t realisation, std::span<const float> sample, SampleRows&)>
      add_rows;

  Sampler sampler;
};

/// Throws UsageError for a number of samples out of range.
void check_ensemble(const EnsembleSettings& settings);

/// Throws UsageError unless the sum over `modes` modes can serve `ports` ports at this `alpha`.
void check_mode_sum(double alpha, int modes, int ports);

/// The name of the sampler that the checkpoint was begun with, if there is one. All ranks must call it.
std::optional<std::string> saved_sampler(const EnsembleSettings& settings, Engine& engine);

/// The totals of each ensemble. `table` must hold the name and every setting of the model, which with the sampler
/// identify the study to a checkpoint and to the other ranks; a setting "method" only repeats the sampler, and is no
/// part of that. It gets the ensemble's own settings, the back end, and a warning of any singular realisations.
std::vector<Tally> run_study(const Study& study, const EnsembleSettings& settings, Engine& engine, Table& table);

}  // namespace cavistat::ensemble
