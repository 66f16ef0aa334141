#include "cavistat/io/read_scene.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/core/text.hpp"
#include "cavistat/io/scene/materials.hpp"
#include "cavistat/io/scene/measurements.hpp"
#include "cavistat/io/scene/section.hpp"
#include "cavistat/io/sources/disk_file.hpp"
#include "cavistat/io/text/encoding.hpp"
#include "cavistat/physics/box.hpp"
#include "cavistat/physics/constants.hpp"

namespace cavistat {
namespace {

namespace fs = std::filesystem;
using scene_file::Section;

constexpr std::string_view outside = "outside";

template <class Item>
std::vector<std::string> names_of(const std::vector<Item>& items) {
  std::vector<std::string> names(items.size());
  std::ranges::transform(items, names.begin(), &Item::name);
  return names;
}

template <class Item>
std::size_t index_of(const std::vector<Item>& items, const std::string& name, const Section& section,
                     const std::string& key, std::string_view kind) {
  const auto found = std::ranges::find(items, name, &Item::name);
  if (found == items.end()) {
    section.reject(key, fmt::format("there is no {} named '{}'{}", kind, name, did_you_mean(name, names_of(items))));
  }
  return found - items.begin();
}

/// The name given, or else the kind with a number from the second on.
template <class Item>
std::string new_name(const std::vector<Item>& items, const Section& section, const std::string& kind) {
  const auto is_taken = [&](const std::string& name) { return std::ranges::count(items, name, &Item::name) > 0; };
  std::string name = section.text("name").value_or(kind);
  if (section.has("name") && is_taken(name)) section.reject("name", "it is used twice");
  for (int number = 2; is_taken(name); ++number) name = fmt::format("{} {}", kind, number);
  return name;
}

double count_of(const Section& section) {
  const double count = section.positive("count", Unit::none).value_or(1);
  if (count != std::floor(count)) section.reject("count", "must be a whole number");
  return count;
}

double angle_rad(const Section& section, const std::string& key, double most_rad) {
  const double value_rad = section.quantity(key, Unit::radian).value_or(0);
  if (std::abs(value_rad) > most_rad * (1 + 1e-12)) {
    section.reject(
        key, fmt::format("it is more than {:.0f} degrees; a bare number is radians, so write \"30deg\" for degrees",
                         most_rad * 180 / physics::pi));
  }
  return value_rad;
}

class SceneReader {
 public:
  SceneReader(const toml::table& table, const fs::path& path) : folder_(path.parent_path()) {
    scene_.file = path.string();
    const Section top(table, scene_.file, "",
                      {"frequency", "cavity", "wall", "antenna", "absorber", "aperture", "source"});
    if (const auto list = top.text("frequency")) {
      scene_.frequencies_hz = top.about("frequency", [&] { return parse_list(*list, Unit::hertz); });
      if (std::ranges::min(scene_.frequencies_hz) <= 0) top.reject("frequency", "must be positive");
    }
    const auto read_all = [&](const std::string& kind, void (SceneReader::*read)(const Section&),
                              const std::vector<std::string>& keys) {
      for (const Section& section : top.sections(kind, keys)) (this->*read)(section);
    };
    read_all("cavity", &SceneReader::read_cavity,
             {"name", "dimensions", "volume", "wall_area", "conductivity", "permeability", "tau", "tau_file"});
    if (scene_.cavities.empty()) throw InputError(scene_.file, "cavity: the scene needs at least one [[cavity]]");
    read_all("wall", &SceneReader::read_wall, {"name", "cavity", "area", "conductivity", "permeability"});
    read_all("antenna", &SceneReader::read_antenna,
             {"name", "cavity", "s11", "s11_file", "param", "count", "load", "efficiency"});
    std::vector<std::string> absorber_keys = scene_file::body_keys();
    absorber_keys.insert(absorber_keys.begin(), {"name", "cavity", "acs", "acs_file", "count"});
    read_all("absorber", &SceneReader::read_absorber, absorber_keys);
    read_all("aperture", &SceneReader::read_aperture,
             {"name", "between", "size", "radius", "area", "transmission", "transmission_file", "model", "thickness",
              "count", "hole_diameter", "pitch"});
    read_all("source", &SceneReader::read_source,
             {"name", "type", "cavity", "power", "field", "power_density", "incidence", "azimuth", "polarization",
              "apertures"});
  }

  Scene take() { return std::move(scene_); }

 private:
  using Aperture = Scene::Aperture;
  using Loss = Scene::Loss;
  using Source = Scene::Source;

  [[nodiscard]] std::size_t cavity_of(const Section& section) const {
    if (const auto name = section.text("cavity")) return index_of(scene_.cavities, *name, section, "cavity", "cavity");
    if (scene_.cavities.size() > 1)
      section.reject("cavity", "is missing; give one of " + join(names_of(scene_.cavities)));
    return 0;
  }

  Curve constant_or_file(const Section& section, const std::string& key, Unit unit, const char* column_unit) {
    const std::string file_key = key + "_file";
    if (section.one_of({key, file_key}) == 0) return Curve::constant(*section.positive(key, unit));
    const fs::path path = folder_ / *section.text(file_key);
    return section.about(file_key, [&] { return scene_file::result_curve(path, key, column_unit, scene_); });
  }

  [[nodiscard]] std::string origin(const Section& section, const std::string& file_key) const {
    return section.has(file_key) ? file_key + ": " + (folder_ / *section.text(file_key)).string() : "";
  }

  void add_wall(const Section& section, std::string name, std::size_t cavity, double area_m2) {
    scene_.losses.push_back({.kind = Loss::Kind::wall,
                             .name = std::move(name),
                             .line = section.line(),
                             .cavity = cavity,
                             .value = Curve::constant(*section.positive("conductivity", Unit::siemens_per_metre)),
                             .area_m2 = area_m2,
                             .permeability = section.positive("permeability", Unit::none).value_or(1)});
  }

  void read_cavity(const Section& section) {
    Scene::Cavity cavity{new_name(scene_.cavities, section, "cavity"), section.line()};
    if (cavity.name == outside) section.reject("name", "'outside' is the space around all cavities");
    std::optional<double> area_m2 = section.positive("wall_area", Unit::square_metre);
    if (section.one_of({"dimensions", "volume"}) == 0) {
      const std::vector<double> sides_m = section.lengths("dimensions", 3);
      const physics::Box box{sides_m[0], sides_m[1], sides_m[2]};
      cavity.dimensions_m = {sides_m[0], sides_m[1], sides_m[2]};
      cavity.volume_m3 = box.volume_m3();
      area_m2 = area_m2.value_or(box.wall_area_m2());
    } else {
      cavity.volume_m3 = *section.positive("volume", Unit::cubic_metre);
    }
    const std::size_t index = scene_.cavities.size();
    scene_.cavities.push_back(cavity);
    if (section.has("tau") || section.has("tau_file")) {
      section.forbid({"conductivity"}, "a measured tau already holds the loss in the walls; give one or the other");
      scene_.losses.push_back({Loss::Kind::measured, "measured", section.line(), index,
                               constant_or_file(section, "tau", Unit::second, "s"), origin(section, "tau_file")});
    }
    if (!section.has("conductivity")) {
      section.forbid({"wall_area", "permeability"}, "it has no effect without conductivity");
      return;
    }
    if (!area_m2) section.reject("wall_area", "is missing; conductivity needs it, or dimensions in place of volume");
    add_wall(section, "walls", index, *area_m2);
  }

  void read_wall(const Section& section) {
    for (const char* key : {"area", "conductivity"}) {
      if (!section.has(key)) section.reject(key, "is missing");
    }
    add_wall(section, new_name(scene_.losses, section, "wall"), cavity_of(section),
             *section.positive("area", Unit::square_metre));
  }

  Curve mismatch_of(const Section& section) {
    if (section.has("s11_file")) {
      section.forbid({"s11"}, "give s11 or s11_file, not both");
      const std::string name = section.text("param").value_or("S11");
      const Parameter parameter = section.about("param", [&] { return Parameter::parse(name); });
      if (!parameter.is_reflection()) section.reject("param", "must be a reflection, such as S11 or S22");
      const fs::path path = folder_ / *section.text("s11_file");
      return section.about("s11_file", [&] { return scene_file::mismatch_curve(path, parameter, scene_); });
    }
    section.forbid({"param"}, "it has no effect without s11_file");
    const bool in_decibels = trimmed(section.text("s11").value_or("")).ends_with("dB");
    const double value = section.quantity("s11", in_decibels ? Unit::decibel : Unit::none).value_or(0);
    const double magnitude = in_decibels ? std::pow(10.0, value / 20) : value;
    if (magnitude < 0 || magnitude > 1)
      section.reject("s11", "must be a magnitude from 0 to 1, or a level such as \"-10dB\"");
    return Curve::constant(1 - magnitude * magnitude);
  }

  void read_antenna(const Section& section) {
    scene_.losses.push_back({Loss::Kind::antenna, new_name(scene_.losses, section, "antenna"), section.line(),
                             cavity_of(section), mismatch_of(section), origin(section, "s11_file"), count_of(section)});
    Loss& antenna = scene_.losses.back();
    antenna.load_ohm = section.positive("load", Unit::ohm).value_or(antenna.load_ohm);
    antenna.efficiency = section.positive("efficiency", Unit::ratio).value_or(1);
    if (antenna.efficiency > 1) section.reject("efficiency", "cannot exceed 1");
  }

  void read_absorber(const Section& section) {
    Loss absorber{Loss::Kind::absorber, new_name(scene_.losses, section, "absorber"), section.line(),
                  cavity_of(section)};
    absorber.count = count_of(section);
    absorber.body = scene_file::read_body(section, folder_, scene_);
    if (!absorber.body) {
      if (!section.has("acs") && !section.has("acs_file"))
        section.reject("acs", "is missing; give one of acs, acs_file, permittivity, layers");
      absorber.value = constant_or_file(section, "acs", Unit::square_metre, "m2");
      absorber.origin = origin(section, "acs_file");
    } else if (const double radius_m = absorber.body->radius_m;
               absorber.count * 4 / 3 * physics::pi * std::pow(radius_m, 3) >
               scene_.cavities[absorber.cavity].volume_m3) {
      section.reject("radius", "it takes more room than its cavity has; a bare number is metres");
    }
    scene_.losses.push_back(std::move(absorber));
  }

  void read_sides(const Section& section, Aperture& aperture) const {
    if (!section.has("between") && scene_.cavities.size() == 1) return;
    std::vector<std::string> sides = section.texts("between");
    if (sides.size() != 2)
      section.reject("between",
                     fmt::format(R"(give its two sides, such as ["{}", "outside"])", scene_.cavities[0].name));
    if (sides[0] == sides[1]) section.reject("between", "the two sides are the same");
    if (sides[0] == outside) std::swap(sides[0], sides[1]);
    aperture.cavity = index_of(scene_.cavities, sides[0], section, "between", "cavity");
    if (sides[1] != outside) aperture.other_cavity = index_of(scene_.cavities, sides[1], section, "between", "cavity");
  }

  /// An aperture must fit in the largest wall of a box that it opens.
  void check_fit(const Section& section, const std::string& key, const Aperture& aperture, std::size_t cavity) const {
    std::optional<std::array<double, 3>> sides_m = scene_.cavities[cavity].dimensions_m;
    if (!sides_m) return;
    std::ranges::sort(*sides_m, std::greater{});
    const auto [longest_m, middle_m, shortest_m] = *sides_m;
    const auto [first, second] = aperture.size;
    const bool fits = aperture.shape == Aperture::Shape::rectangle
                          ? std::max(first, second) <= longest_m && std::min(first, second) <= middle_m
                      : aperture.shape == Aperture::Shape::circle ? 2 * first <= middle_m
                                                                  : first <= longest_m * middle_m;
    if (fits) return;
    section.reject(
        key, fmt::format("it does not fit in the largest wall of '{}', which is {} by {}", scene_.cavities[cavity].name,
                         format_quantity(longest_m, Unit::metre), format_quantity(middle_m, Unit::metre)));
  }

  static void read_holes(const Section& section, Aperture& aperture) {
    if (!section.has("hole_diameter") && !section.has("pitch")) return;
    for (const char* key : {"size", "hole_diameter", "pitch"}) {
      if (!section.has(key)) section.reject(key, "is missing; a perforated plate needs size, hole_diameter and pitch");
    }
    section.forbid({"model"}, "a perforated plate has a model of its own");
    aperture.hole_diameter_m = *section.positive("hole_diameter", Unit::metre);
    aperture.pitch_m = *section.positive("pitch", Unit::metre);
    if (aperture.hole_diameter_m >= aperture.pitch_m)
      section.reject("hole_diameter", "it must be less than the pitch, or the holes would run together");
    if (aperture.hole_diameter_m > std::ranges::min(aperture.size))
      section.reject("hole_diameter", "it is larger than the plate");
  }

  void read_aperture(const Section& section) {
    Aperture aperture{new_name(scene_.apertures, section, "aperture"), section.line()};
    read_sides(section, aperture);
    const std::vector<std::string> shape_keys{"size", "radius", "area", "transmission", "transmission_file"};
    const std::size_t shape = section.one_of(shape_keys);
    aperture.shape = section.has("transmission_file") ? Aperture::Shape::given : static_cast<Aperture::Shape>(shape);
    aperture.model =
        static_cast<Aperture::Model>(section.choice("model", {"auto", "small", "large", "moment", "bremner"}));
    aperture.thickness_m = section.quantity("thickness", Unit::metre).value_or(0);
    aperture.count = count_of(section);
    if (aperture.shape == Aperture::Shape::rectangle) {
      std::ranges::copy(section.lengths("size", 2), aperture.size.begin());
    } else {
      const bool is_circle = aperture.shape == Aperture::Shape::circle;
      if (section.has("transmission_file")) {
        aperture.measured_m2 = constant_or_file(section, "transmission", Unit::square_metre, "m2");
        aperture.origin = origin(section, "transmission_file");
      } else {
        aperture.size[0] = *section.positive(shape_keys[shape], is_circle ? Unit::metre : Unit::square_metre);
      }
      section.forbid({"thickness"}, "only a rectangle, given by size, can have one");
      if (aperture.model >= Aperture::Model::moment) section.reject("model", "it is for a rectangle, given by size");
      if (!is_circle) section.forbid({"model"}, "it needs a shape: size or radius");
    }
    read_holes(section, aperture);
    if (aperture.thickness_m < 0) section.reject("thickness", "cannot be negative");
    if (aperture.model != Aperture::Model::automatic && aperture.model != Aperture::Model::moment) {
      section.forbid({"thickness"}, "only the moment model takes it");
    }
    check_fit(section, shape_keys[shape], aperture, aperture.cavity);
    if (aperture.other_cavity) check_fit(section, shape_keys[shape], aperture, *aperture.other_cavity);
    scene_.apertures.push_back(aperture);
  }

  void read_plane_wave(const Section& section, Source& source) const {
    source.incidence_rad = angle_rad(section, "incidence", physics::pi / 2);
    source.azimuth_rad = angle_rad(section, "azimuth", 2 * physics::pi);
    source.polarization_rad = angle_rad(section, "polarization", 2 * physics::pi);
    for (const std::string& name : section.texts("apertures")) {
      source.apertures.push_back(index_of(scene_.apertures, name, section, "apertures", "aperture"));
      if (scene_.apertures[source.apertures.back()].other_cavity) {
        section.reject("apertures", fmt::format("'{}' does not open to the outside", name));
      }
    }
  }

  void read_source(const Section& section) {
    if (!section.has("type") && !section.has("power"))
      section.reject("type", "is missing; give one of power, plane_wave, diffuse");
    Source source{static_cast<Source::Kind>(section.choice("type", {"power", "plane_wave", "diffuse"}))};
    if (source.kind == Source::Kind::plane_wave) {
      read_plane_wave(section, source);
    } else {
      section.forbid({"incidence", "azimuth", "polarization", "apertures"}, "it is only for a plane wave");
    }
    if (source.kind == Source::Kind::power) {
      section.forbid({"field", "power_density"}, "injected power is given by power");
      if (!section.has("power")) section.reject("power", "is missing");
      source.strength = *section.positive("power", Unit::watt);
      source.cavity = cavity_of(section);
    } else {
      section.forbid({"power", "cavity"}, "it is only for injected power; this source is outside all cavities");
      source.strength =
          section.one_of({"field", "power_density"}) == 0
              ? std::pow(*section.positive("field", Unit::volt_per_metre), 2) / physics::vacuum_impedance_ohm
              : *section.positive("power_density", Unit::watt_per_square_metre);
    }
    scene_.sources.push_back(source);
  }

  fs::path folder_;
  Scene scene_;
};

}  // namespace

Scene parse_scene(std::string_view text, const fs::path& path) {
  try {
    return SceneReader(toml::parse(text), path).take();
  } catch (const toml::parse_error& error) {
    throw InputError(
        path.string(), error.source().begin.line,
        fmt::format("this is not TOML: {} (a value with a unit needs quotes: \"3GHz\")", error.description()));
  }
}

Scene read_scene(const fs::path& path) {
  std::error_code ignored;
  if (!fs::exists(path, ignored) || fs::is_directory(path, ignored))
    throw InputError(path.string(), "there is no such file that can be read");
  std::string buffer;
  std::string storage;
  return parse_scene(io::as_utf8(io::decode_text(io::read_whole_file(path, buffer), storage)), path);
}

}  // namespace cavistat
