// Reasons to doubt a row of a Monte Carlo analysis, and how they reach its status and its warnings.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "cavistat/analysis/ensemble/method.hpp"
#include "cavistat/analysis/ensemble/tally.hpp"
#include "cavistat/core/table.hpp"

namespace cavistat::ensemble {

/// A box, or the cube of a volume.
struct CavityShape {
  std::array<double, 3> sides_m;  ///< ascending

  CavityShape(const std::optional<std::array<double, 3>>& dimensions_m, double volume_m3);

  [[nodiscard]] double volume_m3() const { return sides_m[0] * sides_m[1] * sides_m[2]; }
  [[nodiscard]] double wall_area_m2() const;
};

/// `small_cavity` and `heavy_loss`, for losses of this total cross section.
std::vector<Doubt> cavity_doubts(const CavityShape& shape, double frequency_hz, double loss_m2);

/// Adds `small_matrix` if the tail stands in for too much.
void add_sampling_doubts(const PortSystem& system, const Sampling& sampling, std::vector<Doubt>& doubts);

/// Adds `singular`, before any other, and `few_samples`.
void add_tally_doubts(const Tally& tally, std::vector<Doubt>& doubts);

/// Gives each row its status, and warns once of each kind of doubt.
class StatusLog {
 public:
  explicit StatusLog(Table& table) : table_(table) {}

  /// The status of the first doubt, or "ok". A warning says where, if `frequency_hz` is a number.
  std::string status(const std::vector<Doubt>& doubts, double frequency_hz = no_value);

 private:
  Table& table_;
  std::vector<std::string> warned_;
};

}  // namespace cavistat::ensemble
