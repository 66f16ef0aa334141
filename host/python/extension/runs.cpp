// Runs for Python. Samples cross in both directions without a copy.
#include <fmt/core.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <bit>

#include "cavistat/core/error.hpp"
#include "cavistat/core/quantity.hpp"
#include "cavistat/core/run.hpp"
#include "cavistat/io/assembly/position_checks.hpp"
#include "cavistat/io/limits.hpp"
#include "cavistat/python/bindings.hpp"

namespace cavistat::python {
namespace {

using Sample = std::complex<float>;
using Samples = nb::ndarray<const Sample, nb::ndim<2>, nb::device::cpu>;
using Axis = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

/// False for NaN too. Works on the bits, so that the loop vectorises on any processor: they are in the order of the
/// magnitudes, and adding what the limit lacks carries anything larger into the sign.
bool within_limit(std::span<const Sample> samples) {
  constexpr std::uint32_t sign = 0x8000'0000;
  constexpr std::uint32_t headroom = sign - 1 - std::bit_cast<std::uint32_t>(static_cast<float>(io::limits::magnitude));
  std::uint32_t any_carry = 0;
  for (const float part : std::span(reinterpret_cast<const float*>(samples.data()), 2 * samples.size())) {
    any_carry |= (std::bit_cast<std::uint32_t>(part) & ~sign) + headroom;
  }
  return (any_carry & sign) == 0;
}

/// Makes the checks that a file's samples get. Returns whether the parameter was measured.
bool check_samples(const Band& band, Parameter parameter, RunHeader& header) {
  if (band.positions != header.positions.size()) return true;  // Run refuses that
  for (std::size_t position = 0; position < band.positions; ++position) {
    const std::span<const Sample> sweep = band.sweep(position);
    if (within_limit(sweep)) continue;
    const auto usable = [](const Sample& sample) { return within_limit({&sample, 1}); };
    throw InputError(header.name,
                     fmt::format("{}[{}, {}] is NaN, infinite or too large for a measurement", parameter.name(),
                                 position, std::ranges::find_if_not(sweep, usable) - sweep.begin()));
  }
  const io::PositionFindings found = io::check_positions(parameter, header.positions, band,
                                                         [&](std::size_t position) { return band.sweep(position); });
  if (!found.fault.empty()) throw InputError(header.name, found.fault);
  if (!found.warning.empty() && std::ranges::none_of(header.warnings, io::is_about_repeated_positions)) {
    header.warnings.push_back(found.warning);
  }
  return found.measured;
}

Band band_of(const Samples& samples) {
  const std::size_t positions = samples.shape(0);
  const std::size_t points = samples.shape(1);
  const auto stride = positions > 1 ? samples.stride(0) : static_cast<std::int64_t>(points);
  if ((points > 1 && samples.stride(1) != 1) || stride < static_cast<std::int64_t>(points)) {
    throw nb::value_error("each sweep must be contiguous, and follow the one before");
  }
  return {samples.data(), positions, points, static_cast<std::size_t>(stride), std::make_shared<Samples>(samples)};
}

Run make_run(RunHeader header, const Axis& axis, const std::vector<std::pair<std::string, Samples>>& arrays) {
  header.axis.assign(axis.data(), axis.data() + axis.size());
  std::vector<Band> bands;
  for (const auto& [name, samples] : arrays) {
    const Parameter parameter = Parameter::parse(name);
    if (std::ranges::count(header.parameters_in_files, parameter) > 0) {
      throw UsageError(parameter.name() + " was given more than once");
    }
    header.parameters_in_files.push_back(parameter);
    const Band band = band_of(samples);
    const nb::gil_scoped_release without_gil;
    const bool measured = check_samples(band, parameter, header);
    (measured ? header.parameters : header.all_zero).push_back(parameter);
    if (measured) bands.push_back(band);
  }
  return {std::move(header), std::move(bands)};
}

auto samples_of(const Run& run, const std::string& name) {
  auto owned = std::make_unique<Band>(run.band(Parameter::parse(name), 0, run.points()));
  const Band& band = *owned;
  const nb::capsule owner(owned.release(), [](void* held) noexcept { delete static_cast<Band*>(held); });
  return nb::ndarray<nb::numpy, const Sample>(band.samples, {band.positions, band.points}, owner,
                                              {static_cast<std::int64_t>(band.stride), 1});
}

auto axis_of(const RunHeader& header) {
  return nb::ndarray<nb::numpy, const double>(header.axis.data(), {header.axis.size()});
}

std::vector<std::string> parameter_names(const RunHeader& header) {
  std::vector<std::string> names(header.parameters.size());
  std::ranges::transform(header.parameters, names.begin(), &Parameter::name);
  return names;
}

}  // namespace

void bind_runs(nb::module_& module) {
  nb::class_<RunHeader>(module, "RunHeader")
      .def(nb::init<>())
      .def_rw("name", &RunHeader::name)
      .def_rw("format", &RunHeader::format)
      .def_rw("positions", &RunHeader::positions)
      .def_rw("has_phase", &RunHeader::has_phase)
      .def_rw("reference_ohm", &RunHeader::reference_ohm)
      .def_rw("notes", &RunHeader::notes)
      .def_rw("warnings", &RunHeader::warnings)
      .def_prop_rw(
          "in_time", [](const RunHeader& header) { return header.domain == Domain::time; },
          [](RunHeader& header, bool in_time) { header.domain = in_time ? Domain::time : Domain::frequency; })
      .def_prop_ro("axis", axis_of, nb::rv_policy::reference_internal)
      .def_prop_ro("parameters", parameter_names);
  nb::class_<Run>(module, "Run").def_prop_ro("header", &Run::header).def("samples", samples_of);
  module.def("make_run", make_run);
  module.def("parse_frequencies", [](const std::string& text) { return parse_list(text, Unit::hertz); });
}

}  // namespace cavistat::python
