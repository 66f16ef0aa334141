#include "tests/support/echo_runs.hpp"

#include <cmath>

namespace cavistat::test {

RunHeader sweep_header(std::size_t positions, std::size_t points, Parameter parameter) {
  RunHeader header;
  header.name = "echoes";
  header.positions.resize(positions);
  header.parameters = {parameter};
  for (std::size_t i = 0; i < points; ++i) header.axis.push_back(echo_start_hz + echo_step_hz * static_cast<double>(i));
  return header;
}

Run echo_run(const oracle::Echoes& echoes) {
  std::vector<std::vector<std::complex<float>>> samples;
  samples.push_back(oracle::sweeps(echoes));
  return {sweep_header(echoes.positions, echoes.points), std::move(samples)};
}

DecaySettings with_adjacent_bands(const Run& run, int points, DecaySettings settings) {
  const std::vector<double>& axis = run.header().axis;
  settings.bandwidth = Bandwidth{axis[points - 1] - axis[0]};
  for (std::size_t first = 0; first + points <= axis.size(); first += points) {
    settings.centers_hz.push_back((axis[first] + axis[first + points - 1]) / 2);
  }
  return settings;
}

Trials summarise(const Table& table, double decay_time_s) {
  Trials trials;
  double count = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    trials.share_of_status[table.texts("status")[row]] += 1.0 / static_cast<double>(table.rows());
    if (table.texts("model")[row] == "curved") trials.curved += 1.0 / static_cast<double>(table.rows());
    const double error = table.numbers("tau_s")[row] / decay_time_s - 1;
    const double uncertainty = table.numbers("tau_u_s")[row] / decay_time_s;
    if (std::isnan(error)) continue;
    count += 1;
    trials.bias += error;
    trials.scatter += error * error;
    trials.uncertainty += uncertainty * uncertainty;
    trials.coverage += std::abs(error) < 1.96 * uncertainty ? 1 : 0;
  }
  trials.bias /= count;
  trials.scatter = std::sqrt(trials.scatter / count - trials.bias * trials.bias);
  trials.uncertainty = std::sqrt(trials.uncertainty / count);
  trials.coverage /= count;
  return trials;
}

}  // namespace cavistat::test
