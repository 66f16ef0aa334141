// The frequencies and decay times at which a cavity of a given size holds a diffuse field.
#pragma once

#include <array>
#include <optional>

#include "cavistat/analysis/doubts.hpp"
#include "cavistat/physics/box.hpp"

namespace cavistat {

class DiffuseRange {
 public:
  /// What a row has, or NaN, which raises no doubt.
  using OfRow = std::function<double(std::size_t row)>;

  /// Without dimensions the cavity is taken as a cube. Throws UsageError if they do not give the volume.
  DiffuseRange(double volume_m3, const std::optional<std::array<double, 3>>& dimensions_m);

  /// The decay time if the walls took all that falls on them. No field in the cavity decays faster.
  [[nodiscard]] double black_walls_decay_time_s() const;
  /// The lowest frequency at which there are enough modes, and they overlap.
  [[nodiscard]] double lowest_frequency_hz(double decay_time_s) const;

  [[nodiscard]] RowDoubt below_first_resonance(const OfRow& frequency_hz) const;
  [[nodiscard]] RowDoubt few_modes(const OfRow& frequency_hz) const;
  [[nodiscard]] static RowDoubt under_moded(const OfRow& modal_overlap);

  [[nodiscard]] RowDoubt beyond_black_walls(const OfRow& decay_time_s) const;
  [[nodiscard]] RowDoubt heavy_loss(const OfRow& decay_time_s) const;
  [[nodiscard]] RowDoubt beyond_metal_walls(const OfRow& frequency_hz, const OfRow& decay_time_s) const;

 private:
  [[nodiscard]] double enough_modes_hz() const;

  physics::Box box_;
};

}  // namespace cavistat
