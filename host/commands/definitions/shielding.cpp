#include "cavistat/analysis/shielding.hpp"

#include <algorithm>

#include "cavistat/commands/command.hpp"
#include "cavistat/core/text.hpp"

namespace cavistat::commands {
namespace {

template <std::size_t size>
std::optional<std::array<double, size>> as_array(const std::optional<std::vector<double>>& values) {
  if (!values) return std::nullopt;
  std::array<double, size> result{};
  std::ranges::copy(*values, result.begin());
  return result;
}

/// One value of a flag that has several, so that the usual getters can read it.
Arguments alone(const std::string& flag, std::string_view value) {
  Arguments single;
  single.set(flag, {std::string(value)});
  return single;
}

std::vector<ShieldingMethod> methods(const Arguments& arguments) {
  const std::string names = arguments.text("--method").value_or("modal");
  std::vector<ShieldingMethod> chosen;
  for (const std::string_view each : split(names, ',')) {
    const std::string name = alone("--method", each).choice("--method", {"modal", "line", "balance"});
    chosen.push_back(name == "modal"  ? ShieldingMethod::modal
                     : name == "line" ? ShieldingMethod::line
                                      : ShieldingMethod::balance);
  }
  return chosen;
}

std::vector<std::array<double, 3>> points_m(const Arguments& arguments) {
  std::vector<std::string> texts = arguments.texts("--point");
  // An array of three numbers, from a file of flags or from Python, is one point.
  if (texts.size() == 3 && texts[0].find(',') == std::string::npos) texts = {*arguments.text("--point")};
  std::vector<std::array<double, 3>> points;
  points.reserve(texts.size());
  for (const std::string& text : texts)
    points.push_back(*as_array<3>(alone("--point", text).tuple("--point", 3, Unit::metre)));
  return points;
}

/// Each has its own unit, unlike the coordinates of a point: 50,1Mohm is 50 ohm and an open end.
std::array<double, 2> parse_loads(const std::string& text) {
  const std::vector<std::string_view> loads = split(text, ',');
  if (loads.size() != 2) throw UsageError("give two resistances, such as 50,1kohm");
  return {parse_quantity(loads[0], Unit::ohm), parse_quantity(loads[1], Unit::ohm)};
}

std::optional<TraceSettings> trace_settings(const Arguments& arguments) {
  const std::vector<std::string> needed{"--trace-from", "--trace-to", "--trace-width", "--substrate", "--permittivity"};
  std::vector<std::string> missing;
  std::ranges::copy_if(needed, std::back_inserter(missing),
                       [&](const std::string& flag) { return !arguments.has(flag); });
  if (missing == needed && !arguments.has("--loads")) return std::nullopt;
  if (!missing.empty()) throw UsageError("a trace also needs " + join(missing));
  return TraceSettings{*as_array<3>(arguments.tuple("--trace-from", 3, Unit::metre)),
                       *as_array<3>(arguments.tuple("--trace-to", 3, Unit::metre)),
                       *arguments.positive("--trace-width", Unit::metre),
                       *arguments.positive("--substrate", Unit::metre),
                       *arguments.positive("--permittivity", Unit::none),
                       arguments.parsed("--loads", parse_loads)};
}

Table run_shielding(const Arguments& arguments, Context& context) {
  constexpr std::uint64_t most_modes = 100'000;
  constexpr std::uint64_t most_refinement = 30;
  ShieldingSettings settings;
  settings.dimensions_m = *as_array<3>(arguments.lengths("--dimensions", 3));
  settings.slot_m = *as_array<2>(arguments.lengths("--slot", 2));
  settings.slot_centre_m = as_array<2>(arguments.tuple("--slot-at", 2, Unit::metre));
  settings.thickness_m = arguments.quantity("--thickness", Unit::metre).value_or(0);
  settings.conductivity_s_m = arguments.positive("--conductivity", Unit::siemens_per_metre);
  settings.points_m = points_m(arguments);
  settings.frequencies_hz = arguments.list("--frequency", Unit::hertz);
  settings.field_v_m = arguments.positive("--field", Unit::volt_per_metre).value_or(1);
  settings.incidence_rad = arguments.quantity("--incidence", Unit::radian).value_or(0);
  settings.azimuth_rad = arguments.quantity("--azimuth", Unit::radian).value_or(0);
  settings.polarization_rad = arguments.quantity("--polarization", Unit::radian).value_or(0);
  settings.methods = methods(arguments);
  settings.line_modes = arguments.count("--modes", 1, most_modes).value_or(0);
  settings.refinement = static_cast<int>(arguments.count("--refine", 0, most_refinement).value_or(0));
  settings.searched_resonances = arguments.count("--search", 0, most_modes);
  settings.trace = trace_settings(arguments);
  if (arguments.has("--modes") && std::ranges::count(settings.methods, ShieldingMethod::line) == 0) {
    arguments.reject("--modes", "it is for --method line; the other methods sum all modes");
  }
  return shielding(settings, context.engine());
}

}  // namespace

Command shielding_command() {
  return {
      "shielding",
      "Shielding of a slotted box, and the voltages on a trace inside it",
      "cavistat shielding --dimensions 300x120x300mm --slot 100x5mm --frequency 0.1GHz:1GHz:10MHz",
      {
          {"--dimensions", "AxBxC", "The box's inner size along x, y and z", Flag::Kind::value, true},
          {"--slot", "LxW", "The slot in the wall z = 0: its length along x and width along y", Flag::Kind::value,
           true},
          {"--frequency", "LIST", "Such as 1GHz,2GHz or 0.2GHz:3GHz:10MHz", Flag::Kind::value, true},
          {"--slot-at", "X,Y", "The slot's centre (default: the middle of the wall)"},
          {"--point", "X,Y,Z", "Where to give the field; may be repeated (default: the middle of the box)",
           Flag::Kind::repeated},
          {"--method", "LIST", "modal (default), line or balance; several with commas"},
          {"--modes", "N", "Waveguide modes of the line method; 1 is Robinson's circuit (default: all that matter)"},
          {"--refine", "N", "Raise the order of the slot's basis functions, to check convergence (default: 0)"},
          {"--search", "N", "Follow up to N resonances between the steps; 0 for none (default: as many as are quick)"},
          {"--thickness", "LENGTH", "Of the slotted wall (default: 0)"},
          {"--conductivity", "S/m", "Of the walls, such as 5.8e7 (default: perfect)"},
          {"--field", "E", "Of the incident wave (default: 1V/m)"},
          {"--incidence", "ANGLE", "From the wall's normal, such as 30deg (default: 0)"},
          {"--azimuth", "ANGLE", "Of the plane of incidence, from x towards y (default: 0)"},
          {"--polarization", "ANGLE", "Of E, from y towards x (default: 0)"},
          {"--trace-from", "X,Y,Z", "The start of a microstrip, on its ground plane"},
          {"--trace-to", "X,Y,Z", "Its end, at the same y"},
          {"--trace-width", "LENGTH", "The strip's width"},
          {"--substrate", "LENGTH", "The substrate's thickness; it lies on the +y side"},
          {"--permittivity", "NUMBER", "The substrate's relative permittivity"},
          {"--loads", "R,R", "The resistances at the start and the end (default: matched)"},
      },
      run_shielding};
}

}  // namespace cavistat::commands
