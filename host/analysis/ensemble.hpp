// The settings that the Monte Carlo analyses share.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "cavistat/core/ensemble_store.hpp"

namespace cavistat {

/// How `impedance` and `leakage` draw a realisation.
enum class EnsembleMethod {
  automatic,  ///< that of the checkpoint, or else the fastest that is accurate
  band,       ///< by eliminating a banded matrix
  spectrum,   ///< from the eigenvalues
  diffuse,    ///< of `leakage` alone: from the limit for many channels
};

/// "auto", "band", ...
std::string method_name(EnsembleMethod method);
/// `automatic` for any other name.
EnsembleMethod method_named(const std::string& name);

/// A reason not to rely on a row.
struct Doubt {
  std::string status;
  std::string warning;  ///< empty if another warning covers it
};

/// On the CPU a result depends on these and on the model, and not on threads, ranks or interruptions.
struct EnsembleSettings {
  std::uint64_t samples = 10000;  ///< realisations; of `leakage`, at each frequency
  std::uint64_t seed = 1;
  std::shared_ptr<EnsembleStore> store;  ///< takes the samples and the checkpoints, if set
  EnsembleMethod method = EnsembleMethod::automatic;
};

inline constexpr int default_ensemble_modes = 512;

}  // namespace cavistat
