#include "cavistat/report/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace cavistat {
namespace {

struct KnownUnit {
  std::string_view suffix;  ///< of a name
  std::string_view unit;    ///< as in a Column
  std::string_view symbol;
  int least_exponent = 0;  ///< of a prefix
  int greatest_exponent = 0;
};

/// A suffix stands before any shorter one that ends it.
constexpr std::array<KnownUnit, 17> known_units{{
    {"_per_hz", "1/Hz", "1/Hz"},
    {"_hz", "Hz", "Hz", 0, 12},
    {"_v_m", "V/m", "V/m", -9, 6},
    {"_s_m", "S/m", "S/m", 0, 6},
    {"_w_m2", "W/m2", "W/m²", -15, 6},
    {"_m2", "m2", "m²"},
    {"_m3", "m3", "m³"},
    {"_m", "m", "m", -6, 0},
    {"_s", "s", "s", -12, 0},
    {"_w", "W", "W", -15, 6},
    {"_v", "V", "V", -12, 3},
    {"_ohm", "ohm", "Ω", 0, 6},
    {"_rad", "rad", "°"},
    {"_deg", "deg", "°"},
    {"_db", "dB", "dB"},
    {"_dbv", "dBV", "dBV"},
    {"_bytes", "B", "B", 0, 12},
}};

constexpr std::array<std::string_view, 10> prefixes{"f", "p", "n", "µ", "m", "", "k", "M", "G", "T"};
constexpr int first_prefix_exponent = -15;

}  // namespace

DisplayUnit display_unit(std::string_view unit, double typical) {
  const auto known = std::ranges::find(known_units, unit, &KnownUnit::unit);
  if (known == known_units.end()) return {std::string(unit)};
  if (unit == "rad") return {std::string(known->symbol), std::numbers::pi / 180};
  if (unit == "m2" && typical != 0 && std::abs(typical) < 1e-3) return {"mm²", 1e-6};
  const double thousands = std::isnormal(typical) ? std::floor(std::log10(std::abs(typical)) / 3 + 1e-9) : 0;
  const int exponent = std::clamp(3 * static_cast<int>(thousands), known->least_exponent, known->greatest_exponent);
  return {fmt::format("{}{}", prefixes.at((exponent - first_prefix_exponent) / 3), known->symbol),
          std::pow(10.0, exponent)};
}

double typical_size(std::span<const double> values) {
  std::vector<double> sizes;
  for (const double value : values) {
    if (std::isnormal(value)) sizes.push_back(std::abs(value));
  }
  if (sizes.empty()) return 0;
  std::ranges::nth_element(sizes, sizes.begin() + std::ssize(sizes) / 2);
  return sizes[sizes.size() / 2];
}

std::string rounded(double value, int digits) {
  if (std::isnan(value)) return "–";
  if (std::isinf(value)) return value > 0 ? "∞" : "-∞";
  const bool whole = std::abs(value) >= std::pow(10.0, digits) - 0.5 && std::abs(value) < 1e7;
  return whole ? fmt::format("{:.0f}", value) : fmt::format("{:.{}g}", value, digits);
}

std::string with_unit(double value, std::string_view unit, int digits) {
  const DisplayUnit shown = display_unit(unit, value);
  return rounded(value / shown.size, digits) + (shown.symbol.empty() ? "" : " " + shown.symbol);
}

std::string with_uncertainty(double value, double uncertainty) {
  constexpr int most_decimals = 10;
  if (!std::isfinite(value) || !std::isnormal(uncertainty)) return rounded(value, 5);
  const int decimals = 1 - static_cast<int>(std::floor(std::log10(std::abs(uncertainty))));
  if (decimals > most_decimals || std::abs(value) > 1e9 || uncertainty > 1e9) {
    const double digits = std::floor(std::log10(std::abs(value))) + 1 + decimals;
    return rounded(value, static_cast<int>(std::clamp(digits, 2.0, 12.0))) + " ± " + rounded(uncertainty, 2);
  }
  const double step = std::pow(10.0, -decimals);
  const auto to_step = [&](double number) { return std::round(number / step) * step + 0.0; };  // -0 + 0 is 0
  return fmt::format("{0:.{2}f} ± {1:.{2}f}", to_step(value), to_step(uncertainty), std::max(decimals, 0));
}

NameParts parts_of(std::string_view name) {
  for (const KnownUnit& known : known_units) {
    if (!name.ends_with(known.suffix)) continue;
    name.remove_suffix(known.suffix.size());
    return {std::string(name), std::string(known.suffix), std::string(known.unit)};
  }
  return {std::string(name), "", ""};
}

const Column* uncertainty_of(const Table& table, std::string_view column) {
  const NameParts parts = parts_of(column);
  const Column* found = table.find(parts.stem + "_u" + parts.suffix);
  return found != nullptr && std::holds_alternative<std::vector<double>>(found->values) ? found : nullptr;
}

}  // namespace cavistat
