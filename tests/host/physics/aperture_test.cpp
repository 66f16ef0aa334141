#include "cavistat/physics/aperture.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "cavistat/core/error.hpp"
#include "cavistat/physics/aperture/large_limit.hpp"
#include "cavistat/physics/aperture/mesh.hpp"
#include "cavistat/physics/aperture/polynomials.hpp"
#include "cavistat/physics/constants.hpp"
#include "tests/support/errors.hpp"

namespace cavistat::physics::aperture_test {
namespace {

using namespace aperture_mesh;
using testing::HasSubstr;

/// The wavelength is 1 m.
constexpr double frequency_hz = speed_of_light_m_s;

double transmission_of(const Aperture& aperture, int cells = default_cells_per_wavelength) {
  return total_transmission(aperture_channels(aperture, frequency_hz, cells).reactances);
}

/// Bethe's theory, from the electric polarisability and the two equal magnetic ones.
double small_hole_transmission(double electric_m3, double magnetic_m3) {
  return 16.0 / 9 * std::pow(2 * pi, 4) * (electric_m3 * electric_m3 + 2 * magnetic_m3 * magnetic_m3);
}

/// The mean of 1 / R over two points of a rectangle, in closed form.
double mean_inverse_distance(double a, double b) {
  const double diagonal = std::hypot(a, b);
  return 2 * (std::asinh(b / a) / b + std::asinh(a / b) / a) +
         2 * (a * a * a + b * b * b - std::pow(diagonal, 3)) / (3 * a * a * b * b);
}

TEST(ApertureIntegrals, SingularPairsMatchTheClosedFormOfARectangle) {
  constexpr double a = 1e-4;  // so small that the kernel is 1 / R
  for (const double b : {a, a / 10, a / 1000}) {
    const Triangle lower({{{0, 0}, {a, 0}, {a, b}}});
    const Triangle upper({{{0, 0}, {0, b}, {a, b}}});  // clockwise
    const double mean = (kernel_means(lower, lower).one + kernel_means(lower, upper).one +
                         kernel_means(upper, lower).one + kernel_means(upper, upper).one) /
                        4;
    EXPECT_NEAR(mean / mean_inverse_distance(a, b), 1, 5e-4) << a / b;
  }
}

/// The midpoint rule on a fine division, which needs the triangles to be apart.
KernelMeans brute_force(const Triangle& test, const Triangle& source) {
  const auto points_of = [](const Triangle& triangle) {
    constexpr int parts = 24;
    std::vector<Point> points;
    const Point along = (triangle.corners[1] - triangle.corners[0]) * (1.0 / parts);
    const Point across = (triangle.corners[2] - triangle.corners[0]) * (1.0 / parts);
    for (int i = 0; i < parts; ++i) {
      for (int j = 0; i + j < parts; ++j) {
        points.push_back(triangle.corners[0] + along * (i + 1.0 / 3) + across * (j + 1.0 / 3));
        if (i + j + 1 < parts) points.push_back(triangle.corners[0] + along * (i + 2.0 / 3) + across * (j + 2.0 / 3));
      }
    }
    return points;
  };
  const std::vector<Point> sources = points_of(source);
  KernelMeans means;
  for (const Point r : points_of(test)) {
    for (const Point s : sources) {
      const Point gap = test.centroid + r - source.centroid - s;
      const double distance = std::hypot(gap.x, gap.y);
      const double value = std::cos(distance) / distance / std::pow(sources.size(), 2);
      means = {means.one + value, means.test + r * value, means.source + s * value, means.both + r.dot(s) * value};
    }
  }
  return means;
}

TEST(ApertureIntegrals, EveryRuleMatchesBruteForce) {
  const Triangle test({{{0, 0}, {0.5, 0}, {0.1, 0.4}}});
  for (const double shift : {0.55, 1.2, 2.8}) {
    const Triangle source({{{shift, 0.1}, {shift - 0.2, 0.5}, {shift + 0.3, 0.4}}});
    const KernelMeans ours = kernel_means(test, source);
    const KernelMeans expected = brute_force(test, source);
    const double tolerance = 1e-3 / shift;
    EXPECT_NEAR(ours.one, expected.one, tolerance);
    EXPECT_NEAR(ours.test.x, expected.test.x, tolerance * test.radius);
    EXPECT_NEAR(ours.source.y, expected.source.y, tolerance * test.radius);
    EXPECT_NEAR(ours.both, expected.both, tolerance * test.radius * test.radius);
  }
}

TEST(ApertureMesh, CoversTheApertureWithTheUnknownsThatItsPlanCounts) {
  for (const Aperture& aperture : {Aperture::rectangle(2, 0.3), Aperture::circle(1.7)}) {
    const MeshPlan plan = plan_mesh(aperture, frequency_hz, 7);
    const Mesh mesh = plan.mesh();
    double area = 0;
    for (const Cell& cell : mesh.cells) area += 4 * Triangle(cell.vertices).signed_area;
    EXPECT_NEAR(area / (4 * pi * pi), aperture.area_m2(), 1e-12);
    const auto edges = [&](EdgePlace place) { return std::ranges::count(mesh.edges, place); };
    EXPECT_EQ(plan.unknowns(),
              4 * edges(EdgePlace::inside) + 2 * (edges(EdgePlace::on_x_axis) + edges(EdgePlace::on_y_axis)));
  }
}

TEST(ApertureSolver, MeetsTheSmallHoleLimit) {
  for (const double size_m : {0.02, 1e-4}) {
    const double cube_m3 = std::pow(size_m, 3);
    const double circle =
        transmission_of(Aperture::circle(size_m)) / small_hole_transmission(cube_m3 / 12, cube_m3 / 6);
    const double square = transmission_of(Aperture::rectangle(size_m, size_m)) /
                          small_hole_transmission(0.1137 * cube_m3, 0.2596 * cube_m3);
    std::printf("%g wavelengths: circle %.4f and square %.4f of the limit\n", size_m, circle, square);
    EXPECT_NEAR(circle, 1, 0.01);
    EXPECT_NEAR(square, 1, 0.01);
  }
}

TEST(ApertureSolver, ApproachesTheLargeApertureLimit) {
  for (const auto shape : {Aperture::Shape::rectangle, Aperture::Shape::circle}) {
    double last_excess = 1;
    for (const double size_m : {1.0, 2.0, 4.0}) {
      const Aperture aperture{shape, size_m, size_m};
      const double excess = std::abs(transmission_of(aperture, 5) / (2 * pi * aperture.area_m2()) - 1);
      EXPECT_LT(excess, last_excess) << aperture.name();
      last_excess = excess;
    }
    EXPECT_LT(last_excess, 0.04);
  }
}

TEST(ApertureSolver, GivesIndependentValuesForASquareFoot) {
  const ApertureChannels channels = aperture_channels(Aperture::rectangle(0.3048, 0.3048), 1e9);
  EXPECT_NEAR(total_transmission(channels.reactances), 8.04, 0.02);
  EXPECT_EQ(channels.reactances.size(), 22);
  EXPECT_NEAR(total_transmission(aperture_channels(Aperture::rectangle(0.3048, 0.3048), 1.25e9).reactances), 11.17,
              0.03);
}

/// By Babinet's principle the slot is a dipole, which resonates a little under half a wavelength and is inductive
/// below.
TEST(ApertureSolver, ANarrowSlotResonatesLikeADipole) {
  const auto reactance = [](double length_m, double width_m) {
    return aperture_channels(Aperture::rectangle(length_m, width_m), frequency_hz).reactances.front();
  };
  EXPECT_LT(reactance(0.47, 1e-3), 0);
  EXPECT_GT(reactance(0.49, 1e-3), 0);

  // At half a wavelength, 73.1 + 42.5j ohm is approached as 1 / ln(length / radius), and the radius is width / 4.
  const double wide = std::log(0.5 / (1e-2 / 4));
  const double narrow = std::log(0.5 / (1e-3 / 4));
  EXPECT_NEAR((narrow * reactance(0.5, 1e-3) - wide * reactance(0.5, 1e-2)) / (narrow - wide), 42.5 / 73.1, 0.02);
}

TEST(ApertureSolver, TheMeshErrorCoversTheTrueError) {
  for (const Aperture& aperture :
       {Aperture::rectangle(1.3, 0.6), Aperture::rectangle(0.8, 0.01), Aperture::circle(0.5)}) {
    const ApertureChannels channels = aperture_channels(aperture, frequency_hz);
    const double error = std::abs(total_transmission(channels.reactances) / transmission_of(aperture, 16) - 1);
    EXPECT_LT(error, channels.mesh_error) << aperture.name();
    EXPECT_LT(channels.mesh_error, 0.02) << aperture.name();
  }
}

TEST(ApertureSolver, IsTheSameTurnedAndOnAnyThreads) {
  const Aperture aperture = Aperture::rectangle(1.1, 0.4);
  EXPECT_NEAR(transmission_of(Aperture::rectangle(0.4, 1.1)) / transmission_of(aperture), 1, 1e-4);
  EXPECT_EQ(aperture_channels(aperture, frequency_hz, 10, 3).reactances,
            aperture_channels(aperture, frequency_hz, 10, 1).reactances);
}

TEST(ApertureSolver, RefusesWhatItCannotSolve) {
  const auto refusal = [](const Aperture& aperture, int cells = 10) {
    return test::message_of<UsageError>([&] { aperture_channels(aperture, frequency_hz, cells); });
  };
  EXPECT_THAT(refusal(Aperture::rectangle(20, 20)), HasSubstr("the limit is 12000"));
  EXPECT_THAT(refusal(Aperture::circle(1e12)), HasSubstr("the limit is 12000"));
  EXPECT_THAT(refusal(Aperture::circle(1e-5)), HasSubstr("under 0.0001 wavelengths"));
  EXPECT_THAT(refusal(Aperture::rectangle(1, 1e-5)), HasSubstr("times as long as it is wide"));
  EXPECT_THAT(refusal(Aperture::rectangle(1, 0)), HasSubstr("positive size"));
  EXPECT_THAT(refusal(Aperture::circle(1), 3), HasSubstr("at least 4 cells"));
}

/// The ratios of the sum of T and of the sum of T^2, which set the mean and the spread of Q.
std::array<double, 2> compared(const Aperture& aperture, const ApertureChannels& ours,
                               const ApertureChannels& reference) {
  const auto squares = [](const ApertureChannels& channels) {
    double sum = 0;
    for (const double reactance : channels.reactances) sum += std::pow(channel_transmission(reactance), 2);
    return sum;
  };
  const std::array ratios{total_transmission(ours.reactances) / total_transmission(reference.reactances),
                          squares(ours) / squares(reference)};
  std::printf("%s: %s over %s %.4f and %.4f, stated error %.4f\n", aperture.name().c_str(),
              std::string(ours.model).c_str(), std::string(reference.model).c_str(), ratios[0], ratios[1],
              ours.mesh_error);
  return ratios;
}

TEST(ApertureModels, PolynomialsAgreeWithTheMeshChannelByChannel) {
  for (const Aperture& aperture : {Aperture::rectangle(1.0167, 1.0167), Aperture::rectangle(0.05, 1.7)}) {
    const ApertureChannels mesh = aperture_channels(aperture, frequency_hz);
    const ApertureChannels polynomials = polynomial_channels(aperture, frequency_hz, 1, {});
    EXPECT_NEAR(compared(aperture, polynomials, mesh)[0], 1, 0.004);
    for (std::size_t n = 0; channel_transmission(mesh.reactances.at(n)) > 0.01; ++n) {
      EXPECT_NEAR(channel_transmission(polynomials.reactances.at(n)), channel_transmission(mesh.reactances[n]), 0.01);
    }
  }
}

TEST(ApertureModels, TheLargeLimitAgreesWithTheMomentMethodWithinItsStatedError) {
  for (const Aperture& aperture :
       {Aperture::rectangle(2, 2), Aperture::rectangle(2.25, 8), Aperture::rectangle(3, 6.67),
        Aperture::rectangle(6.75, 6.75), Aperture::circle(3)}) {
    const ApertureChannels limit = large_limit_channels(aperture, frequency_hz);
    const bool circle = aperture.shape == Aperture::Shape::circle;
    const auto [total, squares] = compared(
        aperture, limit,
        circle ? aperture_channels(aperture, frequency_hz, 5) : polynomial_channels(aperture, frequency_hz, 1, {}));
    EXPECT_NEAR(total, 1, std::min(limit.mesh_error, 0.01));
    EXPECT_NEAR(squares, 1, 0.015);
  }
}

TEST(ApertureModels, ALongSlotAgreesWithItsWholeSolution) {
  const Aperture slot = Aperture::rectangle(28.5, 0.01);
  const ApertureChannels extended = aperture_channels(slot, frequency_hz, ApertureSolver{});
  EXPECT_EQ(extended.model, "long_slot");
  EXPECT_NEAR(compared(slot, extended, polynomial_channels(slot, frequency_hz, 1, {}))[0], 1,
              std::min(extended.mesh_error, 0.02));
}

TEST(ApertureModels, AreChosenBySizeAndLeaveASmallApertureToTheMesh) {
  const auto chosen = [](const Aperture& aperture) {
    return aperture_channels(aperture, frequency_hz, ApertureSolver{});
  };
  const Aperture small = Aperture::rectangle(0.67, 0.67);
  EXPECT_EQ(chosen(small).reactances, aperture_channels(small, frequency_hz).reactances);
  EXPECT_EQ(chosen(Aperture::rectangle(3, 3)).model, "polynomials");
  EXPECT_EQ(chosen(Aperture::circle(3.1)).model, "large_limit");
  EXPECT_NEAR(total_transmission(chosen(Aperture::rectangle(54, 120)).reactances) / (2 * pi * 54 * 120), 1, 2e-4);
  EXPECT_THAT(test::message_of<UsageError>([&] { chosen(Aperture::circle(1e12)); }), HasSubstr("square wavelengths"));
}

TEST(ApertureModels, ReportProgressThatCanCancelThem) {
  for (const Aperture& aperture : {Aperture::circle(0.5), Aperture::rectangle(3, 3)}) {
    int reports = 0;
    const ApertureSolver solver{.threads = 2, .progress = [&](std::string_view, std::size_t done, std::size_t total) {
                                  if (done < total && ++reports == 3) throw Error("cancelled");
                                }};
    EXPECT_EQ(test::message_of<Error>([&] { aperture_channels(aperture, frequency_hz, solver); }), "cancelled");
  }
}

TEST(Aperture, ReadsWhatUsersType) {
  EXPECT_EQ(Aperture::parse("500x250mm"), Aperture::rectangle(0.5, 0.25));
  EXPECT_EQ(Aperture::parse(" Circle:25cm"), Aperture::circle(0.25));
  EXPECT_EQ(Aperture::parse(Aperture::circle(0.3048).name()), Aperture::circle(0.3048));
  EXPECT_THAT(test::message_of<UsageError>([] { Aperture::parse("50mm"); }), HasSubstr("circle:50mm"));
}

}  // namespace
}  // namespace cavistat::physics::aperture_test
