// Normalised impedance and scattering matrices of the random coupling model.
#pragma once

#include <optional>

#include "cavistat/kernels/backend.hpp"
#include "cavistat/kernels/jobs/ensemble.hpp"
#include "cavistat/kernels/math/impedance.hpp"

namespace cavistat::kernels {

struct ImpedanceJob {
  Realisations realisations;
  ModeSum sum;
  int ports = 0;
  std::optional<Terminations> terminations = {};  ///< of the first two ports, for the transfer between them

  [[nodiscard]] ImpedanceRecord record() const { return {ports, terminations.has_value()}; }

  /// The quantities are each field's diagonal entries and then, for more than one port, each field's others.
  /// With terminations the transfer comes last.
  /// A sample is every field but the last, |s|^2.
  [[nodiscard]] RecordLayout layout() const {
    const ImpedanceRecord fields = record();
    RecordLayout result{fields.width(), ImpedanceRecord::s_power * fields.entries(), {}};
    for (int field = 0; field < ImpedanceRecord::field_count; ++field) {
      result.quantities.push_back({fields.offset(field, 0, 0), ports, field == ImpedanceRecord::z_real ? 1.0F : 0.0F});
    }
    for (int field = 0; ports > 1 && field < ImpedanceRecord::field_count; ++field) {
      result.quantities.push_back({fields.offset(field, 1, 0), fields.entries() - ports, 0});
    }
    if (terminations) result.quantities.push_back({fields.transfer_offset(), 1, 0});
    return result;
  }

  [[nodiscard]] double cpu_seconds() const { return realisations.workload() * realisation_cpu_seconds(sum, ports); }
};

struct ImpedanceResult : EnsembleResult {};

}  // namespace cavistat::kernels
