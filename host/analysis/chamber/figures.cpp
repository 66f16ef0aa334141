#include "cavistat/analysis/chamber/figures.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include "cavistat/physics/decay_time.hpp"
#include "cavistat/physics/power_balance.hpp"
#include "cavistat/physics/stirred_transfer.hpp"

namespace cavistat::stirring {
namespace {

constexpr double square(double value) { return value * value; }

struct Factor {
  Estimate estimate;
  double exponent = 1;
};

/// Of independent factors, which must be positive.
Estimate product(double constant, std::initializer_list<Factor> factors) {
  double value = constant;
  double relative_variance = 0;
  for (const auto& [estimate, exponent] : factors) {
    if (!(estimate.value > 0)) return {};
    value *= std::pow(estimate.value, exponent);
    relative_variance += square(exponent * estimate.u / estimate.value);
  }
  return std::isfinite(value) ? Estimate{value, value * std::sqrt(relative_variance)} : Estimate{};
}

/// One parameter's powers, averaged over a row.
class RowPowers {
 public:
  RowPowers(const ParameterStatistics& statistics, const Row& row, std::size_t positions)
      : model_(statistics.models[row.pool]),
        unstirred_(row.points.mean([&](std::size_t point) { return statistics.unstirred_power[point]; })),
        scatter_(row.points.mean([&](std::size_t point) { return statistics.scatter[point]; })),
        frequencies_(row.points.count == 1 ? 1 : model_.independent_frequencies),
        coherent_unstirred_(row.points.count == 1 ? unstirred_ : model_.coherent_unstirred_power),
        variance_of_mean_(std::max(stirred().value - scatter_, scatter_ / static_cast<double>(positions - 1))) {}

  [[nodiscard]] Estimate scatter() const { return {scatter_, scatter_ * std::sqrt(scatter_noise() / frequencies_)}; }

  [[nodiscard]] Estimate stirred() const {
    const double power = scatter_ * model_.power_to_scatter;
    const double pooled = std::max(model_.power_variance - scatter_noise(), 0.0) / model_.independent_frequencies;
    return {power, power * std::sqrt(scatter_noise() / frequencies_ + pooled + square(model_.power_shortfall))};
  }

  [[nodiscard]] Estimate unstirred() const {
    // The measured beat holds the mean's own error twice over.
    const double own_error = square(variance_of_mean_) / frequencies_;
    return {unstirred_, std::sqrt(std::max(2 * variance_of_mean_ * coherent_unstirred_ - own_error, own_error))};
  }

  [[nodiscard]] Estimate total() const { return {unstirred_ + scatter_, std::hypot(unstirred().u, scatter().u)}; }

  /// Free of bias, so it can fall below zero.
  [[nodiscard]] Estimate k_factor() const {
    const double power = stirred().value;
    if (!(power > 0)) return {};
    const double plain = unstirred_ / power;
    const double own_noise = scatter_noise() / frequencies_;
    // The mean's error adds to the unstirred power, and the reciprocal of a noisy power reads high.
    const double k_factor = plain * std::max(1 - own_noise, 0.5) - (1 - 1 / model_.power_to_scatter);

    const double total = plain + 1 / model_.power_to_scatter;
    const double pooled =
        model_.scatter_variance - 2 * total * model_.covariance + square(total) * model_.power_variance;
    const double beyond_pool = square(plain) * (own_noise - scatter_noise() / model_.independent_frequencies);
    return {k_factor, std::sqrt(square(unstirred().u / power) + std::max(pooled, 0.0) / model_.independent_frequencies +
                                beyond_pool + square(total * model_.power_shortfall))};
  }

 private:
  /// The scatter's relative variance at one frequency.
  [[nodiscard]] double scatter_noise() const { return model_.scatter_variance * square(model_.power_to_scatter); }

  const PositionModel& model_;
  double unstirred_;
  double scatter_;
  double frequencies_;  ///< independent ones in the row
  double coherent_unstirred_;
  double variance_of_mean_;
};

/// What a parameter gives to the figures of a row. Nothing has a value if it was not measured.
struct Levels {
  Estimate scatter;
  Estimate stirred;
  Estimate total;
  Estimate mismatch;  ///< 1 - |<S>|^2
  Estimate k_factor;
  Estimate ideal_q;             ///< the mean of C P: the Q that ideal antennas would imply
  Estimate ideal_decay_time_s;  ///< the mean of C P / w
};

Levels levels_of_magnitudes(const ParameterStatistics& parameter, const Row& row) {
  const PositionModel& model = parameter.models[row.pool];
  const double total = row.points.mean([&](std::size_t point) { return parameter.total_power(point); });
  Levels levels;
  levels.total = {total,
                  total * std::sqrt(row.points.count == 1 ? model.point_power_variance : model.pooled_power_variance)};
  return levels;
}

Levels levels_of(const std::optional<ParameterStatistics>& parameter, const AntennaStatistics& all, const Row& row,
                 bool noisy) {
  if (!parameter) return {};
  if (!all.has_phase) return levels_of_magnitudes(*parameter, row);
  const RowPowers powers(*parameter, row, all.positions);
  const Estimate mismatch{1 - powers.unstirred().value, powers.unstirred().u};
  if (noisy) return {{}, {}, powers.total(), mismatch, {}, {}, {}};
  const Estimate stirred = powers.stirred();
  const auto scatter_q = [&](std::size_t point) {
    return physics::chamber_constant(all.setup.volume_m3, all.frequencies_hz[point]) * parameter->scatter[point];
  };
  const auto scatter_time = [&](std::size_t point) {
    return all.frequencies_hz[point] > 0 ? physics::decay_time_s_from_q(all.frequencies_hz[point], scatter_q(point))
                                         : 0;
  };
  return {powers.scatter(),
          stirred,
          powers.total(),
          mismatch,
          powers.k_factor(),
          product(row.points.mean(scatter_q) / powers.scatter().value, {{stirred}}),
          product(row.points.mean(scatter_time) / powers.scatter().value, {{stirred}})};
}

/// 1 - <|S|^2>
Estimate accepted(const Levels& reflection) { return {1 - reflection.total.value, reflection.total.u}; }

void add_q(Figures& figures, const AntennaStatistics& all, const Row& row, const Levels& transmission,
           const std::array<Levels, 2>& reflections) {
  const Levels& source = reflections[all.roles.source];
  const double q = frequency_domain_q(all, row.points);
  const auto q_with_the_error_of = [q](const Estimate& like) { return Estimate{q, q * like.u / like.value}; };
  if (all.roles.chosen.is_reflection()) {
    figures.q = q_with_the_error_of(product(1, {{source.scatter}, {source.mismatch, -2}}));
    // The published Q has the sample variance where this has the stirred power.
    const auto positions = static_cast<double>(all.positions);
    const double rescaled = q / source.scatter.value * (positions - 1) / positions * square(source.mismatch.value);
    figures.q_stirred = product(rescaled, {{source.stirred}, {source.mismatch, -2}});
    figures.reflection_above_one = (all.has_phase ? source.mismatch : accepted(source)).value <= 0;
    return;
  }
  figures.q = q_with_the_error_of(product(1, {{transmission.total}, {accepted(source), -1}}));
  figures.q_stirred = product(1 / (all.setup.efficiency[0] * all.setup.efficiency[1]),
                              {{transmission.ideal_q}, {reflections[0].mismatch, -1}, {reflections[1].mismatch, -1}});
  figures.reflection_above_one =
      accepted(source).value <= 0 || reflections[0].mismatch.value <= 0 || reflections[1].mismatch.value <= 0;
}

void add_implied_q(Figures& figures, const AntennaStatistics& all, const Row& row, const Levels& transmission) {
  const std::array<double, 2>& given = all.setup.efficiency;
  const double efficiencies = all.roles.chosen.is_reflection() ? square(given[all.roles.source]) : given[0] * given[1];
  const double constant = physics::chamber_constant(all.setup.volume_m3, row.frequency_hz);
  const Estimate matched = all.has_phase ? transmission.ideal_q : product(constant, {{transmission.total}});
  figures.implied_q = all.has_phase ? figures.q_stirred : figures.q;
  if (std::isnan(figures.implied_q.value) && !all.roles.chosen.is_reflection()) {
    figures.implied_q = product(1 / efficiencies, {{matched}});
  }
  figures.mean_efficiency = product(std::sqrt(efficiencies / physics::q_from_decay_time(row.frequency_hz, 1)),
                                    {{figures.implied_q, 0.5}, {figures.decay_time_s, -0.5}});
}

void add_efficiencies(Figures& figures, const Levels& transmission, const std::array<Levels, 2>& reflections) {
  const Factor per_decay_time{figures.decay_time_s, -0.5};
  for (std::size_t antenna = 0; antenna < 2; ++antenna) {
    const Levels& own = reflections[antenna];
    const Estimate alone =
        product(1 / std::sqrt(physics::ideal_enhanced_backscatter), {{own.ideal_decay_time_s, 0.5}, per_decay_time});
    // sqrt(C P11 / (e_b w tau)), with e_b written out so that the factors are independent.
    const Estimate paired = product(1, {{transmission.ideal_decay_time_s, 0.5},
                                        {own.ideal_decay_time_s, 0.25},
                                        {reflections[1 - antenna].ideal_decay_time_s, -0.25},
                                        per_decay_time});
    figures.efficiency_one_antenna[antenna] = alone;
    figures.efficiency_two_antenna[antenna] = paired;
    figures.radiation_efficiency[antenna] =
        product(1, {{std::isnan(paired.value) ? alone : paired}, {own.mismatch, -1}});
  }
}

}  // namespace

double frequency_domain_q(const AntennaStatistics& statistics, PointRange points) {
  const std::optional<ParameterStatistics>& source = statistics.reflections[statistics.roles.source];
  const bool one_port = statistics.roles.chosen.is_reflection();
  if (!source || (one_port && !statistics.has_phase)) return no_value;
  const ChamberSetup& setup = statistics.setup;
  const auto positions = static_cast<double>(statistics.positions);
  const double received = points.mean([&](std::size_t point) {
    return physics::chamber_constant(setup.volume_m3, statistics.frequencies_hz[point]) *
           (one_port ? source->scatter[point] * positions / (positions - 1) / physics::ideal_enhanced_backscatter
                     : statistics.transmission->total_power(point));
  });
  // A band divides by the mean of this, since its reciprocal is wild where an antenna accepts almost nothing.
  const double passed = points.mean([&](std::size_t point) {
    return one_port ? square(std::max(1 - source->unstirred_power[point], 0.0)) : 1 - source->total_power(point);
  });
  const double efficiencies =
      one_port ? square(setup.efficiency[statistics.roles.source]) : setup.efficiency[0] * setup.efficiency[1];
  return received > 0 && passed > 0 ? received / (efficiencies * passed) : no_value;
}

Estimate modal_overlap(double volume_m3, double frequency_hz, Estimate q) {
  return product(physics::modal_overlap(volume_m3, frequency_hz, 1), {{q, -1}});
}

Figures row_figures(const AntennaStatistics& statistics, const Row& row, Estimate decay_time_s, NoisyParameters noisy) {
  if (noisy.includes_chosen(statistics.roles)) noisy = {};
  const Levels transmission = levels_of(statistics.transmission, statistics, row, noisy.transmission);
  const std::array reflections{levels_of(statistics.reflections[0], statistics, row, noisy.reflections[0]),
                               levels_of(statistics.reflections[1], statistics, row, noisy.reflections[1])};
  Figures figures;
  figures.decay_time_s = decay_time_s;
  add_q(figures, statistics, row, transmission, reflections);
  add_implied_q(figures, statistics, row, transmission);
  figures.k_factor = transmission.k_factor;
  figures.enhanced_backscatter =
      product(1, {{reflections[0].stirred, 0.5}, {reflections[1].stirred, 0.5}, {transmission.stirred, -1}});
  add_efficiencies(figures, transmission, reflections);
  figures.coherence_bandwidth_hz = product(physics::coherence_bandwidth_hz(1), {{decay_time_s, -1}});
  figures.measured_coherence_bandwidth_hz = statistics.chosen().correlations[row.pool].coherence_bandwidth_hz;
  const Estimate decay_q = product(physics::q_from_decay_time(row.frequency_hz, 1), {{decay_time_s}});
  figures.modal_overlap = modal_overlap(statistics.setup.volume_m3, row.frequency_hz, decay_q);
  return figures;
}

}  // namespace cavistat::stirring
