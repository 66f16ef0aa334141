// The Monte Carlo workloads. Their references take the same random draws and do the algebra in double precision.
#include <algorithm>
#include <complex>
#include <numbers>

#include "cavistat/analysis/bench/workloads.hpp"
#include "cavistat/kernels/jobs/goe.hpp"
#include "cavistat/kernels/jobs/impedance.hpp"
#include "cavistat/kernels/jobs/leakage.hpp"
#include "cavistat/physics/dense.hpp"

namespace cavistat::benchmarks {
namespace {

using namespace kernels;
using Complex = std::complex<double>;

constexpr int modes = 256;
constexpr double alpha = 1;

/// Keeping every sample would time the memory. So a batch of any size ends with the same short block of
/// realisations, and that block's sums are checked.
constexpr std::uint64_t first_checked = std::uint64_t{1} << 32;
constexpr std::size_t checked_count = 3;

Realisations realisations(std::size_t batch) {
  const std::size_t unchecked = (batch - 1) * realisations_per_block;
  return {.first = first_checked - unchecked, .count = unchecked + checked_count};
}

/// Of one sum of a power of a quantity, where `value_of(source)` is a realisation's share of it.
template <class Job, class Value>
ErrorOfResult error_of_sum(const Job& job, const EnsembleResult& result, int quantity, int power, Value value_of) {
  const std::size_t quantities = job.layout().quantities.size();
  const double sum = result.block_sums.at(result.block_sums.size() - quantities + quantity).sum[power - 1];
  return [sum, value_of, seed = job.realisations.seed] {
    double reference = 0;
    for (std::size_t index = 0; index < checked_count; ++index)
      reference += value_of(RandomSource{seed, first_checked + index});
    return std::abs(sum / reference - 1);
  };
}

/// A spectrum by the QL method takes about ten operations for each pair of levels.
double spectrum_flops(double size) { return 10 * size * size; }
double mode_sum_flops(double ports) { return spectrum_flops(modes) + 2 * modes * ports * (ports + 1); }

std::vector<double> unfolded_spectrum(const RandomSource& source, int size) {
  std::vector<double> diagonal;
  std::vector<double> couplings;
  for (int index = 0; index < size; ++index) {
    const TridiagonalRow row = goe_row(source, size, index);
    diagonal.push_back(row.diagonal);
    if (index > 0) couplings.push_back(std::sqrt(double{row.coupling_squared}));
  }
  std::vector<double> levels = physics::tridiagonal_eigenvalues(diagonal, couplings);
  for (double& level : levels) {
    const double y = std::clamp(level / (2 * std::sqrt(size - 0.5)), -1.0, 1.0);
    level = (size - 0.5) / std::numbers::pi * (y * std::sqrt(1 - y * y) + std::asin(y));
  }
  return levels;
}

/// With no tail: xi = W diag(g) W^T.
struct Cavity {
  std::vector<std::vector<double>> couplings;  ///< of each port
  std::vector<Complex> responses;

  Cavity(const RandomSource& source, int ports) : couplings(ports) {
    for (int port = 0; port < ports; ++port) {
      for (int quartet = 0; quartet < modes / 4; ++quartet) {
        const RandomWords words = source.words(Draw::coupling, coupling_index(port, quartet));
        const NormalPair low = normal_pair(words.first, words.second);
        const NormalPair high = normal_pair(words.third, words.fourth);
        couplings[port].insert(couplings[port].end(), {low.first, low.second, high.first, high.second});
      }
    }
    for (const double level : unfolded_spectrum(source, modes))
      responses.push_back(Complex(0, -1 / std::numbers::pi) / Complex(level, -alpha));
  }

  [[nodiscard]] Complex impedance(int row, int column) const {
    Complex sum = 0;
    for (int mode = 0; mode < modes; ++mode) sum += couplings[row][mode] * couplings[column][mode] * responses[mode];
    return sum;
  }

  /// Of the first `ports` ports, each with `load` in series.
  [[nodiscard]] std::vector<Complex> loaded(int ports, Complex load) const {
    std::vector<Complex> matrix;
    for (int column = 0; column < ports; ++column) {
      for (int row = 0; row < ports; ++row) matrix.push_back(impedance(row, column) + (row == column ? load : 0));
    }
    return matrix;
  }
};

double mean_squared_spacing_offset(const RandomSource& source, int size, int levels) {
  const std::vector<double> spectrum = unfolded_spectrum(source, size);
  const int first = (size - levels) / 2;
  double sum = 0;
  for (int level = first + 1; level < first + levels; ++level)
    sum += std::pow(spectrum[level] - spectrum[level - 1] - 1, 2);
  return sum / (levels - 1);
}

double mean_reflected_power(const RandomSource& source, int ports) {
  const std::vector<Complex> loaded = Cavity(source, ports).loaded(ports, 1);
  std::vector<Complex> inverse(loaded.size());
  for (int port = 0; port < ports; ++port) inverse[port * (ports + 1)] = 1;
  physics::solve_linear(loaded, inverse);
  double sum = 0;
  for (int port = 0; port < ports; ++port) sum += std::norm(1.0 - 2.0 * inverse[port * (ports + 1)]);
  return sum / ports;
}

/// For channels of unit reactance, and a meter of unit scale.
double quality_factor(const RandomSource& source, int channels) {
  const Cavity cavity(source, channels + 1);
  std::vector<Complex> currents(channels);
  for (int channel = 0; channel < channels; ++channel) currents[channel] = -cavity.impedance(channel, channels);
  physics::solve_linear(cavity.loaded(channels, {1, 2}), currents);
  double energy = 0;
  for (int mode = 0; mode < modes; ++mode) {
    Complex drive = cavity.couplings[channels][mode];
    for (int channel = 0; channel < channels; ++channel) drive += cavity.couplings[channel][mode] * currents[channel];
    energy += std::norm(cavity.responses[mode] * drive);
  }
  double loss = 0;
  for (const Complex current : currents) loss += std::norm(current);
  return energy / loss;
}

}  // namespace

Workload goe_workload(int size, std::size_t batch) {
  const GoeJob job{realisations(batch), size, size * 4 / 5};
  return {job.realisations.count, {0, spectrum_flops(size)}, [job](Backend& backend) {
            return error_of_sum(job, backend.goe(job), GoeJob::spacing, 2, [job](const RandomSource& source) {
              return mean_squared_spacing_offset(source, job.size, job.levels);
            });
          }};
}

Workload solve_workload(int ports, std::size_t batch) {
  const ImpedanceJob job{realisations(batch), {modes, alpha, {}}, ports};
  const double inverse_flops = 8.0 * ports * ports * ports;
  return {job.realisations.count, {0, mode_sum_flops(ports) + inverse_flops}, [job, ports](Backend& backend) {
            return error_of_sum(job, backend.impedance(job), ImpedanceRecord::s_power, 1,
                                [ports](const RandomSource& source) { return mean_reflected_power(source, ports); });
          }};
}

Workload leakage_workload(int channels, std::size_t batch) {
  const LeakageJob job{realisations(batch), {modes, alpha, {}}, std::vector<float>(channels, 1), {1, channels, 0}};
  const double solve_flops = 8.0 / 3 * channels * channels * channels + 4.0 * modes * channels;
  return {job.realisations.count, {0, mode_sum_flops(channels + 1) + solve_flops}, [job, channels](Backend& backend) {
            return error_of_sum(job, backend.leakage(job), LeakageJob::q, 1,
                                [channels](const RandomSource& source) { return quality_factor(source, channels); });
          }};
}

}  // namespace cavistat::benchmarks
