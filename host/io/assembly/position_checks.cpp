#include "cavistat/io/assembly/position_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <string_view>

#include "cavistat/core/text.hpp"

namespace cavistat::io {
namespace {

constexpr std::string_view repeated_lead = "some positions have the same values: ";

/// Or at most -200 dB, which instruments write for zero.
template <class Real>
bool is_all_zero(std::span<const std::complex<Real>> sweep) {
  return std::ranges::all_of(sweep, [](std::complex<Real> value) { return std::norm(value) < 1.001e-20; });
}

/// An array of zeros in dB and degrees holds ones.
template <class Real>
bool is_unfilled(std::span<const std::complex<Real>> sweep) {
  return is_all_zero(sweep) || std::ranges::all_of(sweep, [](std::complex<Real> value) { return value == Real{1}; });
}

template <class Real>
std::size_t hash_of_sample(std::span<const std::complex<Real>> sweep, std::size_t most) {
  std::vector<std::complex<Real>> sample;
  const std::size_t step = sweep.size() / most + 1;
  for (std::size_t index = 0; index < sweep.size(); index += step) sample.push_back(sweep[index]);
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(sample.data()), sample.size() * sizeof(sample[0])});
}

/// Empty if none or all are unfilled.
std::string fault_of_unfilled(Parameter parameter, std::vector<std::string> unfilled, std::size_t positions) {
  const std::size_t count = unfilled.size();
  if (count == 0 || count == positions) return {};
  return fmt::format(
      "{} is zero throughout at {} of {} positions ({}), so it was not measured there; leave those positions out",
      parameter.name(), count, positions, shortened_list(std::move(unfilled)));
}

}  // namespace

std::size_t fingerprint_of(std::span<const std::complex<double>> sweep) { return hash_of_sample(sweep, 256); }

std::string repeated_positions(std::vector<std::string> pairs) {
  return std::string(repeated_lead) + shortened_list(std::move(pairs));
}

bool is_about_repeated_positions(const std::string& warning) { return warning.starts_with(repeated_lead); }

void require_every_position(const Trace& trace, std::size_t points, const std::string& file) {
  const std::size_t positions = trace.values.size() / points;
  if (positions == 1 || !trace.measured) return;
  std::vector<std::string> unfilled;
  for (std::size_t position = 0; position < positions; ++position) {
    if (is_unfilled(std::span(trace.values).subspan(position * points, points))) {
      unfilled.push_back(std::to_string(position + 1));
    }
  }
  const std::string fault = fault_of_unfilled(trace.parameter, std::move(unfilled), positions);
  if (!fault.empty()) throw InputError(file, fault);
}

PositionFindings check_positions(Parameter parameter, std::span<const std::string> names, const Band& start,
                                 const std::function<std::span<const std::complex<float>>(std::size_t)>& whole_sweep) {
  std::vector<std::string> unfilled;
  std::size_t zeros = 0;
  std::map<std::size_t, std::vector<std::size_t>> alike;
  for (std::size_t position = 0; position < start.positions; ++position) {
    const auto sweep = is_unfilled(start.sweep(position)) ? whole_sweep(position) : start.sweep(position);
    if (is_unfilled(sweep)) {
      unfilled.push_back(names[position]);
      zeros += is_all_zero(sweep) ? 1 : 0;
    } else {
      alike[hash_of_sample(start.sweep(position), 16)].push_back(position);
    }
  }
  std::map<std::size_t, std::size_t> originals;
  for (const auto& [hash, positions] : alike) {
    if (positions.size() == 1) continue;
    std::map<std::size_t, std::size_t> first_with;
    for (const std::size_t position : positions) {
      const auto sweep = whole_sweep(position);
      const auto [first, is_new] = first_with.try_emplace(hash_of_sample(sweep, sweep.size() + 1), position);
      if (!is_new) originals[position] = first->second;
    }
  }
  std::vector<std::string> pairs;
  pairs.reserve(originals.size());
  for (const auto& [copy, original] : originals) pairs.push_back(names[copy] + " = " + names[original]);
  return {zeros < start.positions, fault_of_unfilled(parameter, std::move(unfilled), start.positions),
          originals.empty() ? "" : repeated_positions(std::move(pairs))};
}

std::string shortened_list(std::vector<std::string> names) {
  constexpr std::size_t most = 50;
  if (names.size() > most) {
    names[most] = fmt::format("and {} more", names.size() - most);
    names.resize(most + 1);
  }
  return join(names);
}

}  // namespace cavistat::io
