// A scene for the power balance: cavities, what they lose, the apertures that join them, and the sources.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cavistat/core/curve.hpp"

namespace cavistat {

struct Scene {
  /// `line` is an item's place in the scene's file, for messages.
  struct Cavity {
    std::string name{};
    std::size_t line = 0;
    double volume_m3 = 0;
    std::optional<std::array<double, 3>> dimensions_m{};
  };

  /// Relative constants. The permittivity is `permittivity_real` - j `permittivity_loss`, and the conductivity adds to
  /// it.
  struct Material {
    Curve permittivity_real = Curve::constant(1);
    Curve permittivity_loss = Curve::constant(0);
    std::complex<double> permeability = 1;
    double conductivity_s_m = 0;
    std::string origin{};  ///< the key and the file that gave the permittivity, for messages
  };

  struct Layer {
    Material material{};
    double thickness_m = 0;
  };

  /// An absorber given by its material: a sphere if it has a radius, else a surface.
  struct Body {
    std::optional<Material> bulk{};  ///< behind the layers; unset: a perfect conductor
    std::vector<Layer> layers{};     ///< from the lit side inwards
    double area_m2 = 0;
    double radius_m = 0;
  };

  struct Loss {
    enum class Kind {
      wall,      ///< `value` is the conductivity in S/m
      antenna,   ///< `value` is the mismatch factor, 1 - |<S11>|^2
      absorber,  ///< `value` is the absorption cross section in m2
      measured,  ///< `value` is the decay time in s
    };
    Kind kind = Kind::absorber;
    std::string name{};
    std::size_t line = 0;
    std::size_t cavity = 0;
    Curve value = Curve::constant(0);
    std::string origin{};  ///< the key and the file that gave `value`, for messages
    double count = 1;
    double area_m2 = 0;          ///< of a wall
    double permeability = 1;     ///< of a wall, relative
    std::optional<Body> body{};  ///< of an absorber, in place of `value`
    double load_ohm = 50;        ///< of an antenna
    double efficiency = 1;       ///< of an antenna: the share of what it takes that reaches its load
  };

  struct Aperture {
    enum class Shape {
      rectangle,  ///< `size` is its length and width in m
      circle,     ///< `size[0]` is its radius in m
      area,       ///< `size[0]` is in m2; it is taken as large
      given,      ///< `size[0]` is its mean transmission cross section in m2
    };
    enum class Model { automatic, small, large, moment, bremner };
    std::string name{};
    std::size_t line = 0;
    std::size_t cavity = 0;
    std::optional<std::size_t> other_cavity{};  ///< unset: the outside
    Shape shape = Shape::rectangle;
    std::array<double, 2> size{};
    Model model = Model::automatic;
    double thickness_m = 0;  ///< of the wall; only the moment model and a perforated plate take it
    double count = 1;
    double hole_diameter_m = 0;  ///< if not 0, the rectangle is a plate with holes on a square grid
    double pitch_m = 0;
    std::optional<Curve> measured_m2{};  ///< in place of a given `size[0]`
    std::string origin{};                ///< the key and the file that gave `measured_m2`, for messages
  };

  struct Source {
    enum class Kind { power, plane_wave, diffuse };
    Kind kind = Kind::power;
    double strength = 0;     ///< net power in W, or power density in W/m2
    std::size_t cavity = 0;  ///< of injected power
    // A plane wave's angles are in each aperture's own frame, with x along its length; see ShieldingSettings.
    double incidence_rad = 0;
    double azimuth_rad = 0;
    double polarization_rad = 0;
    std::vector<std::size_t> apertures{};  ///< that a plane wave falls on; empty: all that open to the outside
  };

  std::string file{};  ///< for messages
  std::vector<Cavity> cavities{};
  std::vector<Loss> losses{};
  std::vector<Aperture> apertures{};
  std::vector<Source> sources{};
  std::vector<double> frequencies_hz{};  ///< used unless the settings give others

  std::vector<std::string> inputs{};  ///< the other files read
  std::vector<std::string> warnings{};
};

}  // namespace cavistat
