#include "tests/oracles/nested_cavities.hpp"

#include <cmath>
#include <numbers>

#include "tests/oracles/echoes.hpp"

namespace cavistat::oracle {

NestedSweeps nested_sweeps(const NestedCavities& cavities) {
  unsigned seed = 16 * cavities.seed;
  // Of unit mean power. Without a decay time, it is white noise.
  const auto response = [&](double decay, double delay, std::size_t positions) {
    Echoes echoes = exponential_echoes(decay, delay);
    if (decay == 0) echoes = {[](double) { return 1.0; }};
    echoes.positions = positions;
    echoes.points = cavities.points;
    echoes.neighbour_correlation = decay > 0 ? cavities.neighbour_correlation : 0;
    echoes.seed = ++seed;
    std::vector<std::complex<float>> values = sweeps(echoes);
    for (auto& value : values) value /= static_cast<float>(decay > 0 ? std::sqrt(decay) : 1);
    return values;
  };
  const std::size_t inner_positions = cavities.enclosure_stirred ? cavities.positions : 1;
  NestedSweeps runs{response(cavities.chamber_decay, 0, cavities.positions),
                    response(cavities.chamber_decay, cavities.cable_delay, cavities.positions),
                    response(cavities.chamber_decay, 0, cavities.positions), response(0, 0, cavities.positions)};
  const auto through = response(cavities.enclosure_decay, 0, inner_positions);
  const auto back = response(cavities.enclosure_decay, cavities.cable_delay, inner_positions);

  constexpr double chamber_gain = 1e-3;
  const double outer_accepted = 1 - std::pow(cavities.outer_reflection, 2);
  const double inner_accepted = 1 - std::pow(cavities.inner_reflection, 2);
  const double inner_gain = chamber_gain * inner_accepted / cavities.shielding_ratio;
  const auto root = [](double power) { return static_cast<float>(std::sqrt(power)); };
  const std::size_t size = runs.outside_s21.size();
  const std::vector<std::complex<float>> noise = runs.inside_s22;
  for (std::size_t i = 0; i < size; ++i) {
    const auto cable = std::complex<float>(
        std::polar(1.0, -2 * std::numbers::pi * cavities.cable_delay * static_cast<double>(i % cavities.points)));
    runs.outside_s21[i] = root(chamber_gain * outer_accepted) * runs.outside_s21[i] +
                          root(cavities.noise * inner_gain) * noise[size - 1 - i];
    runs.outside_s22[i] =
        static_cast<float>(cavities.outer_reflection) * cable + root(2 * chamber_gain) * runs.outside_s22[i];
    runs.inside_s21[i] = root(inner_gain) * runs.inside_s21[i] * through[i % through.size()] +
                         root(cavities.noise * inner_gain) * noise[i];
    runs.inside_s22[i] = static_cast<float>(cavities.inner_reflection) * cable +
                         root(0.2 * inner_accepted * inner_accepted) * back[i % back.size()] + 1e-4F * noise[i];
  }
  return runs;
}

}  // namespace cavistat::oracle
