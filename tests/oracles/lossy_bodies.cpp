#include "tests/oracles/lossy_bodies.hpp"

#include <cmath>
#include <numbers>

namespace cavistat::oracle {
namespace {

constexpr double whole_turn = 2 * std::numbers::pi;

std::complex<double> stack_reflection(const std::vector<Film>& films, double angle, bool parallel) {
  const auto normal = [&](const Film& film) {
    return std::sqrt(film.permittivity * film.permeability - std::pow(std::sin(angle), 2));
  };
  const auto admittance = [&](const Film& film) {
    return normal(film) / (parallel ? film.permittivity : film.permeability);
  };
  std::complex<double> reflection = 0;
  for (std::size_t i = films.size(); i-- > 0;) {
    const Film before = i > 0 ? films[i - 1] : Film{1};
    const auto fresnel = (admittance(before) - admittance(films[i])) / (admittance(before) + admittance(films[i]));
    reflection *= std::exp(std::complex(0.0, 2 * whole_turn * films[i].thickness_wavelengths) * normal(films[i]));
    reflection = (fresnel + reflection) / (1.0 + fresnel * reflection);
  }
  return reflection;
}

using WideComplex = std::complex<long double>;

/// z j_n(z) for n up to `orders`, by Miller's method.
std::vector<WideComplex> riccati_bessel(WideComplex z, int orders) {
  std::vector<WideComplex> values(orders + static_cast<int>(2 * std::abs(z)) + 40);
  values[values.size() - 2] = 1e-300L;
  for (std::size_t n = values.size() - 2; n > 0; --n) values[n - 1] = (2.0L * n + 1) / z * values[n] - values[n + 1];
  const WideComplex scale = std::sin(z) / values[0];
  for (WideComplex& value : values) value *= scale;
  return values;
}

}  // namespace

double fresnel_absorption(const std::vector<Film>& films) {
  constexpr int steps = 4000;
  const double step = whole_turn / 4 / steps;
  double sum = 0;
  for (int i = 0; i < steps; ++i) {
    const double angle = (i + 0.5) * step;
    const double reflected =
        (std::norm(stack_reflection(films, angle, true)) + std::norm(stack_reflection(films, angle, false))) / 2;
    sum += (1 - reflected) * std::sin(2 * angle) * step;
  }
  return sum;
}

double mie_absorption_efficiency(std::complex<double> permittivity, double size) {
  const int orders = static_cast<int>(1.3 * size) + 12;
  const WideComplex index = std::sqrt(WideComplex(permittivity));
  const long double x = size;
  const std::vector<WideComplex> inner = riccati_bessel(index * x, orders);
  const auto outgoing = [&](int n) { return x * WideComplex(std::sph_bessel(n, size), std::sph_neumann(n, size)); };
  long double sum = 0;
  for (int n = 1; n <= orders; ++n) {
    const long double order = n;
    const WideComplex inner_slope = inner[n - 1] - order * inner[n] / (index * x);
    const WideComplex xi = outgoing(n);
    const WideComplex xi_slope = outgoing(n - 1) - order * xi / x;
    const WideComplex a = (index * inner[n] * xi_slope.real() - xi.real() * inner_slope) /
                          (index * inner[n] * xi_slope - xi * inner_slope);
    const WideComplex b = (inner[n] * xi_slope.real() - index * xi.real() * inner_slope) /
                          (inner[n] * xi_slope - index * xi * inner_slope);
    sum += (2 * order + 1) * ((a + b).real() - std::norm(a) - std::norm(b));
  }
  return static_cast<double>(2 * sum / (x * x));
}

double holes_transmission(int holes_x, int holes_y, double radius, double pitch, double incidence, double azimuth,
                          bool parallel) {
  const double magnetic = 4 * std::pow(radius, 3) / 3;
  const auto array_power = [&](int holes, double slope) {
    std::complex<double> sum = 0;
    for (int i = 0; i < holes; ++i) sum += std::polar(1.0, whole_turn * pitch * i * slope);
    return std::norm(sum);
  };
  constexpr int rings = 90;
  constexpr int spokes = 180;
  double sum = 0;
  for (int ring = 0; ring < rings; ++ring) {
    const double theta = (ring + 0.5) * whole_turn / 4 / rings;
    for (int spoke = 0; spoke < spokes; ++spoke) {
      const double phi = (spoke + 0.5) * whole_turn / spokes;
      const double turned = phi - azimuth;
      // A hole's forward wave at grazing is alpha_m - alpha_e, as a wire mesh's is.
      const double hole = parallel
                              ? std::pow(std::cos(turned) - std::sin(incidence) * std::sin(theta) / 2, 2) +
                                    std::pow(std::cos(theta) * std::sin(turned), 2)
                              : std::pow(std::cos(incidence), 2) *
                                    (std::pow(std::sin(turned), 2) + std::pow(std::cos(theta) * std::cos(turned), 2));
      sum += hole * std::sin(theta) *
             array_power(holes_x, std::sin(theta) * std::cos(phi) - std::sin(incidence) * std::cos(azimuth)) *
             array_power(holes_y, std::sin(theta) * std::sin(phi) - std::sin(incidence) * std::sin(azimuth));
    }
  }
  const double solid_angle = whole_turn / 4 / rings * whole_turn / spokes;
  return std::pow(whole_turn * whole_turn * magnetic / std::numbers::pi, 2) * sum * solid_angle;
}

}  // namespace cavistat::oracle
