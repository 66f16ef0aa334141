#include "cavistat/physics/aperture/admittance.hpp"

#include <algorithm>
#include <cmath>

#include "cavistat/physics/constants.hpp"
#include "cavistat/physics/gauss_legendre.hpp"

namespace cavistat::physics::aperture_mesh {
namespace {

/// Images and blocks are both numbered by two bits: for an image, whether x and y are reversed; for a block, whether
/// the current changes sign under that reversal.
constexpr int mirrors = 4;
constexpr bool has_x(int bits) { return bits % 2 == 1; }
constexpr bool has_y(int bits) { return bits >= 2; }

constexpr double image_sign(int block, int image) {
  return (has_x(block) && has_x(image)) != (has_y(block) && has_y(image)) ? -1 : 1;
}

constexpr int no_unknown = -1;

/// Each edge's unknown in a block. Current crosses an axis only in the blocks that are odd about it, and never the rim.
struct Unknowns {
  std::vector<int> of_edge;
  int count = 0;

  Unknowns(const Mesh& mesh, int block) {
    for (const EdgePlace place : mesh.edges) {
      const bool carries = place == EdgePlace::inside || (place == EdgePlace::on_y_axis && has_x(block)) ||
                           (place == EdgePlace::on_x_axis && has_y(block));
      of_edge.push_back(carries ? count++ : no_unknown);
    }
  }
};

Triangle image_of(const Cell& cell, int image) {
  std::array<Point, 3> vertices = cell.vertices;
  for (Point& vertex : vertices) vertex = {has_x(image) ? -vertex.x : vertex.x, has_y(image) ? -vertex.y : vertex.y};
  return Triangle(vertices);
}

/// Between the three basis functions (r - corner) / (2 area) of each of two cells.
using Reactions = std::array<std::array<double, 3>, 3>;

/// For each block, between `test` and all four `images` of a source cell.
std::array<Reactions, mirrors> reactions_of(const Triangle& test, const Triangle* images) {
  std::array<Reactions, mirrors> result{};
  for (int image = 0; image < mirrors; ++image) {
    const KernelMeans means = kernel_means(test, images[image]);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        const Point own = test.corners[i];
        const Point other = images[image].corners[j];
        const double currents = means.both - own.dot(means.source) - other.dot(means.test) + own.dot(other) * means.one;
        for (int block = 0; block < mirrors; ++block) {
          result[block][i][j] += image_sign(block, image) * (currents / 4 - means.one);
        }
      }
    }
  }
  return result;
}

void add_reactions(const Cell& test, const Cell& source, const Reactions& reactions, double weight,
                   const Unknowns& unknowns, Eigen::MatrixXd& matrix) {
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const int column = unknowns.of_edge[test.edges[i]];
      const int row = unknowns.of_edge[source.edges[j]];
      if (row == no_unknown || column == no_unknown) continue;
      matrix(row, column) += weight * test.signs[i] * source.signs[j] * reactions[i][j];
    }
  }
}

/// Integrates each pair of cells once, and adds the transpose for the other order.
void fill_susceptance(const Mesh& mesh, const std::vector<Unknowns>& unknowns, int threads, const Progress& progress,
                      Admittance& admittance) {
  constexpr double scale_s = mirrors * 2 / (4 * pi * vacuum_impedance_ohm);
  std::vector<Triangle> images;
  for (const Cell& cell : mesh.cells) {
    for (int image = 0; image < mirrors; ++image) images.push_back(image_of(cell, image));
  }
  for (int block = 0; block < mirrors; ++block) {
    admittance[block].susceptance.setZero(unknowns[block].count, unknowns[block].count);
  }
  const auto cells = static_cast<int>(mesh.cells.size());
  const int slab = 16 * threads;
  for (int first = 0; first < cells; first += slab) {
    const int end = std::min(cells, first + slab);
#pragma omp parallel for ordered schedule(dynamic) num_threads(threads)
    for (int test = first; test < end; ++test) {
      std::vector<std::array<Reactions, mirrors>> reactions(test + 1);
      for (int source = 0; source <= test; ++source) {
        reactions[source] = reactions_of(images[mirrors * test], &images[mirrors * source]);
      }
#pragma omp ordered
      for (int block = 0; block < mirrors; ++block) {
        for (int source = 0; source <= test; ++source) {
          add_reactions(mesh.cells[test], mesh.cells[source], reactions[source][block],
                        source == test ? scale_s / 2 : scale_s, unknowns[block], admittance[block].susceptance);
        }
      }
    }
    if (progress) progress("aperture: near field", std::size_t{1} * end * end, std::size_t{1} * cells * cells);
  }
  for (AdmittanceBlock& block : admittance) block.susceptance += block.susceptance.transpose().eval();
}

/// A direction of one octant of the sphere.
struct Direction {
  Point azimuth;  ///< a unit vector in the plane
  double cosine;  ///< of the angle from the normal
  double weight;  ///< in steradians
};

/// Enough for the square of the far field of currents within `radius` of the centre. It is even in the cosine and
/// periodic in the azimuth, so half of a Gauss rule and the midpoint rule converge exponentially.
std::vector<Direction> octant_directions(double radius) {
  const int order = static_cast<int>(radius / 2 + std::cbrt(radius)) + 4;
  std::vector<Direction> directions;
  for (const QuadraturePoint& cosine : gauss_legendre(2 * order, -1, 1)) {
    for (int i = 0; cosine.point > 0 && i < order; ++i) {
      const double angle = (i + 0.5) * pi / 2 / order;
      directions.push_back({{std::cos(angle), std::sin(angle)}, cosine.point, cosine.weight * pi / 2 / order});
    }
  }
  return directions;
}

/// For each block and each basis function of a cell, its Fourier transform with its images, over 4 and less a phase
/// that the block shares. The images turn exp(j kappa . r) into products of sines and cosines.
std::array<std::array<Point, 3>, mirrors> transforms_of(const Triangle& triangle, Point kappa) {
  std::array<std::array<Point, 3>, mirrors> result{};
  for (const Node& node : triangle.fine_rule) {
    const Point point = triangle.centroid + node.offset;
    const double cx = std::cos(kappa.x * point.x);
    const double sx = std::sin(kappa.x * point.x);
    const double cy = std::cos(kappa.y * point.y);
    const double sy = std::sin(kappa.y * point.y);
    const std::array<Point, mirrors> waves{
        {{sx * cy, cx * sy}, {cx * cy, -sx * sy}, {-sx * sy, cx * cy}, {cx * sy, sx * cy}}};
    for (int i = 0; i < 3; ++i) {
      const Point current = (node.offset - triangle.corners[i]) * (node.weight / 2);
      for (int block = 0; block < mirrors; ++block) {
        result[block][i] = result[block][i] + Point{current.x * waves[block].x, current.y * waves[block].y};
      }
    }
  }
  return result;
}

/// G is the integral over the sphere of the transverse part of the transforms, over 8 pi^2 eta.
void fill_radiation(const Mesh& mesh, const std::vector<Unknowns>& unknowns, int threads, const Progress& progress,
                    Admittance& admittance) {
  std::vector<Triangle> triangles;
  double radius = 0;
  for (const Cell& cell : mesh.cells) {
    triangles.emplace_back(cell.vertices);
    for (const Point vertex : cell.vertices) radius = std::max(radius, std::sqrt(vertex.dot(vertex)));
  }
  const std::vector<Direction> directions = octant_directions(radius);
  const auto count = static_cast<int>(directions.size());
  for (int block = 0; block < mirrors; ++block) admittance[block].radiation.setZero(unknowns[block].count, 2 * count);
  const auto fill_direction = [&](int d) {
    const auto [azimuth, cosine, weight] = directions[d];
    const double scale = mirrors * std::sqrt(weight / (pi * pi * vacuum_impedance_ohm));
    for (std::size_t c = 0; c < mesh.cells.size(); ++c) {
      const auto transforms = transforms_of(triangles[c], azimuth * std::sqrt(1 - cosine * cosine));
      for (int block = 0; block < mirrors; ++block) {
        for (int i = 0; i < 3; ++i) {
          const int row = unknowns[block].of_edge[mesh.cells[c].edges[i]];
          if (row == no_unknown) continue;
          const Point field = transforms[block][i] * (scale * mesh.cells[c].signs[i]);
          admittance[block].radiation(row, 2 * d) += cosine * azimuth.dot(field);
          admittance[block].radiation(row, 2 * d + 1) += azimuth.cross(field);
        }
      }
    }
  };
  const int slab = 64 * threads;
  for (int first = 0; first < count; first += slab) {
    const int end = std::min(count, first + slab);
#pragma omp parallel for num_threads(threads)
    for (int d = first; d < end; ++d) fill_direction(d);
    if (progress) progress("aperture: far field", end, count);
  }
}

}  // namespace

Admittance half_space_admittance(const Mesh& mesh, int threads, const Progress& progress) {
  const std::vector<Unknowns> unknowns{{mesh, 0}, {mesh, 1}, {mesh, 2}, {mesh, 3}};
  Admittance admittance;
  fill_susceptance(mesh, unknowns, threads, progress, admittance);
  fill_radiation(mesh, unknowns, threads, progress, admittance);
  return admittance;
}

}  // namespace cavistat::physics::aperture_mesh
