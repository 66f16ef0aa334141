#include "tests/oracles/coupled_sweeps.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "tests/oracles/random_matrix.hpp"

namespace cavistat::oracle {

std::vector<std::array<std::complex<double>, 3>> coupled_sweeps(double alpha, double step, int points, int positions,
                                                                std::uint32_t seed) {
  struct Mode {
    double level;
    double first;
    double second;
  };
  static const std::vector<double> spacings = dense_goe_spacings(48, 32, 150, 5);
  const double mean_spacing =
      std::accumulate(spacings.begin(), spacings.end(), 0.0) / static_cast<double>(spacings.size());
  // Modes beyond this reach add their mean. That leaves out under 1 % of the variance.
  const double reach = 40 * std::max(alpha, 1.0);
  const double far_mean = 2 / std::numbers::pi * std::atan(alpha / reach);

  std::mt19937 generator(seed);
  std::normal_distribution<double> normal;
  std::vector<std::array<std::complex<double>, 3>> sweeps;
  for (int position = 0; position < positions; ++position) {
    std::vector<Mode> modes;
    std::size_t next = generator();
    for (double level = -reach - 10 + normal(generator); level < points * step + reach;) {
      level += spacings[next++ % spacings.size()] / mean_spacing;
      modes.push_back({level, normal(generator), normal(generator)});
    }
    std::size_t lowest = 0;
    for (int point = 0; point < points; ++point) {
      const double x = point * step;
      while (modes[lowest].level < x - reach) ++lowest;
      std::array<std::complex<double>, 3> z{far_mean, 0, far_mean};
      for (std::size_t m = lowest; m < modes.size() && modes[m].level < x + reach; ++m) {
        const auto [level, first, second] = modes[m];
        const std::complex<double> response =
            std::complex(alpha, level - x) / (std::numbers::pi * ((x - level) * (x - level) + alpha * alpha));
        z[0] += first * first * response;
        z[1] += first * second * response;
        z[2] += second * second * response;
      }
      sweeps.push_back(z);
    }
  }
  return sweeps;
}

}  // namespace cavistat::oracle
