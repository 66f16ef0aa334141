#include "cavistat/io/scene/measurements.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/io/open_run.hpp"
#include "cavistat/io/read_result.hpp"

namespace cavistat::scene_file {

Curve result_curve(const std::filesystem::path& path, std::string_view name, std::string_view unit, Scene& scene) {
  const std::string file = path.string();
  const Table table = read_result(path);
  std::vector<Curve::Point> points = Curve::from_table(table, name, unit, file).points();
  const std::size_t left_out =
      std::erase_if(points, [](const Curve::Point& point) { return !(point.value > 0 && std::isfinite(point.value)); });
  if (points.empty()) throw InputError(file, fmt::format("no row has a positive {}_{}", name, unit));
  if (left_out > 0) {
    scene.warnings.push_back(fmt::format("{}: {} of {} rows have no positive {}_{} and are left out", file, left_out,
                                         table.rows(), name, unit));
  }
  scene.inputs.push_back(file);
  return Curve(std::move(points));
}

Curve mismatch_curve(const std::filesystem::path& path, Parameter parameter, Scene& scene) {
  ReadOptions options;
  options.choice.parameters = {parameter};
  options.choice.magnitude_suffices = true;
  const Run run = open_run({path}, options);
  if (run.header().domain != Domain::frequency) throw InputError(path.string(), "it is not a frequency sweep");
  const Band band = run.band(parameter, 0, run.points());
  std::vector<std::complex<double>> sums(band.points);
  for (std::size_t position = 0; position < band.positions; ++position) {
    std::ranges::transform(sums, band.sweep(position), sums.begin(),
                           [](auto sum, std::complex<double> value) { return sum + value; });
  }
  constexpr double print_rounding = 1e-6;
  std::vector<Curve::Point> points;
  constexpr double calibration_error = 0.02;
  double least = 0;
  for (const std::complex<double> sum : sums) {
    const double factor = 1 - std::norm(sum / static_cast<double>(band.positions));
    least = std::min(least, factor);
    const double frequency_hz = run.header().axis[points.size()];
    points.push_back({frequency_hz, std::max(factor, 0.0), 0, print_rounding * frequency_hz,
                      factor < -calibration_error ? "gain" : "ok"});
  }
  if (least < -calibration_error) {
    scene.warnings.push_back(fmt::format("{}: |{}| reaches {:.3g}; above 1 the antenna is taken to absorb nothing",
                                         path.string(), parameter.name(), std::sqrt(1 - least)));
  }
  scene.warnings.insert(scene.warnings.end(), run.header().warnings.begin(), run.header().warnings.end());
  scene.inputs.push_back(path.string());
  return Curve(std::move(points));
}

}  // namespace cavistat::scene_file
