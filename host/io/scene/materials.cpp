#include "cavistat/io/scene/materials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "cavistat/io/readings/headings.hpp"
#include "cavistat/physics/lossy_bodies.hpp"

namespace cavistat::scene_file {
namespace {

/// "5.04-5.34j", "5.04 - j5.34", "(5.04-5.34i)" or "2.1".
std::optional<std::complex<double>> parse_complex(std::string text) {
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '(' || letter == ')' || letter == '*'; });
  for (std::size_t at = 0; (at = text.find("−")) != std::string::npos;) text.replace(at, std::size("−") - 1, "-");
  const char* const end = text.data() + text.size();
  double real = 0;
  const auto [rest, status] = std::from_chars(text.data(), end, real);
  if (status != std::errc{} || !std::isfinite(real)) return std::nullopt;
  if (rest == end) return real;
  if (*rest != '-' && *rest != '+') return std::nullopt;
  std::string digits(rest + 1, end);
  const std::size_t mark = digits.find_first_of("jiJI");
  if (mark == std::string::npos || (mark != 0 && mark + 1 != digits.size())) return std::nullopt;
  digits.erase(mark, 1);
  double size = 0;
  const auto last = std::from_chars(digits.data(), digits.data() + digits.size(), size);
  if (last.ec != std::errc{} || last.ptr != digits.data() + digits.size() || !std::isfinite(size)) return std::nullopt;
  return std::complex(real, *rest == '-' ? -size : size);
}

std::complex<double> material_constant(const Section& section, const std::string& key) {
  const std::string text = section.text(key).value_or("1");
  const std::optional<std::complex<double>> value = parse_complex(text);
  if (!value) section.reject(key, fmt::format(R"('{}' is not a number such as "5.04-5.34j")", text));
  if (value->imag() > 0) {
    section.reject(
        key, fmt::format("a loss is a negative imaginary part, so write \"{}-{}j\"", value->real(), value->imag()));
  }
  if (*value == 0.0) section.reject(key, "cannot be zero");
  return *value;
}

void read_permittivity_table(const std::string& file, Scene::Material& material, Scene& scene) {
  using io::headings::Measure;
  constexpr std::string_view fillers = "e eps epsilon permittivity relative r part";
  constexpr std::array<io::headings::Role, 5> roles{{
      io::headings::frequency,
      {"eps_real", Measure::number, "re real ' e1 eps1 permittivity er epsr eps dk", fillers},
      {"eps_imag", Measure::number, "im imag imaginary '' e2 eps2 loss lossfactor", fillers},
      {"loss_tangent", Measure::number, "losstangent tand tandelta df"},
      {"conductivity_s_m", Measure::number, "conductivity sigma", "sm"},
  }};
  const auto table = io::headings::read_frequency_table(file, roles, 2, "a frequency and a permittivity");
  const std::vector<double>& imaginary = table.columns[2];
  const std::vector<double>& tangent = table.columns[3];
  const std::vector<double>& conductivity = table.columns[4];
  if (imaginary.empty() && tangent.empty() && conductivity.empty()) {
    throw InputError(file, "no column gives the loss; name one eps_imag, loss_tangent or conductivity_s_m");
  }
  constexpr double print_rounding = 1e-7;
  std::vector<Curve::Point> reals;
  std::vector<Curve::Point> losses;
  for (std::size_t row = 0; row < table.lines.size(); ++row) {
    const double frequency_hz = table.columns[0][row];
    const double real = table.columns[1][row];
    if (row > 0 && frequency_hz == reals.back().frequency_hz)
      throw InputError(file, table.lines[row], "this frequency has a row already");
    const double loss = !imaginary.empty() ? imaginary[row]
                        : !tangent.empty() ? tangent[row] * real
                                           : physics::loss_of_conductivity(conductivity[row], frequency_hz);
    if (real == 0 && loss == 0) throw InputError(file, table.lines[row], "a permittivity cannot be zero");
    reals.push_back({frequency_hz, real, 0, print_rounding * frequency_hz});
    losses.push_back({frequency_hz, std::abs(loss), 0, print_rounding * frequency_hz});  // tables use either sign
  }
  material.permittivity_real = Curve(std::move(reals));
  material.permittivity_loss = Curve(std::move(losses));
  material.origin = "permittivity: " + file;
  scene.inputs.push_back(file);
  scene.warnings.insert(scene.warnings.end(), table.warnings.begin(), table.warnings.end());
}

std::optional<Scene::Material> read_material(const Section& section, const std::filesystem::path& folder,
                                             Scene& scene) {
  Scene::Material material;
  material.permeability = material_constant(section, "permeability");
  material.conductivity_s_m = section.positive("conductivity", Unit::siemens_per_metre).value_or(0);
  if (!section.has("permittivity") && !section.has("permittivity_file")) {
    if (section.has("conductivity")) return material;
    section.forbid({"permeability"}, "it needs a permittivity or a conductivity beside it");
    return std::nullopt;
  }
  const bool named_as_file = section.one_of({"permittivity", "permittivity_file"}) == 1;
  const std::string key = named_as_file ? "permittivity_file" : "permittivity";
  const std::string text = *section.text(key);
  std::error_code ignored;
  const bool like_a_name = !text.empty() && text.find_first_of("0123456789(+-") != 0;
  if (named_as_file || (!parse_complex(text) && (like_a_name || std::filesystem::exists(folder / text, ignored)))) {
    section.about(key, [&] { read_permittivity_table((folder / text).string(), material, scene); });
    return material;
  }
  const std::complex<double> permittivity = material_constant(section, key);
  material.permittivity_real = Curve::constant(permittivity.real());
  material.permittivity_loss = Curve::constant(-permittivity.imag());
  return material;
}

Scene::Layer read_layer(const Section& section, const std::filesystem::path& folder, Scene& scene) {
  std::optional<Scene::Material> material = read_material(section, folder, scene);
  if (!material) section.reject("permittivity", "is missing; a gap of air has 1");
  if (!section.has("thickness")) section.reject("thickness", "is missing");
  return {std::move(*material), *section.positive("thickness", Unit::metre)};
}

}  // namespace

std::vector<std::string> body_keys() {
  return {"permittivity", "permittivity_file", "permeability", "conductivity", "layers", "area", "radius"};
}

std::optional<Scene::Body> read_body(const Section& section, const std::filesystem::path& folder, Scene& scene) {
  if (std::ranges::none_of(body_keys(), [&](const std::string& key) { return section.has(key); })) return std::nullopt;
  section.forbid({"acs", "acs_file"}, "give a cross section, or a material with its area or radius, not both");
  Scene::Body body;
  body.bulk = read_material(section, folder, scene);
  for (const Section& layer :
       section.sections("layers", {"thickness", "permittivity", "permittivity_file", "permeability", "conductivity"})) {
    body.layers.push_back(read_layer(layer, folder, scene));
  }
  if (!body.bulk && body.layers.empty()) section.reject("permittivity", "is missing; give it, or layers");
  if (section.one_of({"area", "radius"}) == 0) {
    body.area_m2 = *section.positive("area", Unit::square_metre);
  } else {
    section.forbid({"layers"}, "they coat a flat surface, which is given by its area");
    body.radius_m = *section.positive("radius", Unit::metre);
  }
  return body;
}

}  // namespace cavistat::scene_file
