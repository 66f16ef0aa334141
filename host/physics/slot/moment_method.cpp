// The moment method for a slot, with a half space before it and a box or another half space behind.
//
// 1. Whatever varies smoothly with frequency is computed at a few Chebyshev points in k^2 and interpolated: the half
//    space, the slot's own depth, and all of the box's modes that stay well below cutoff.
// 2. The modes that propagate, or nearly do, are added at each frequency, with their wall loss.
// 3. One small system a frequency gives the field in the slot, and from it every mode's amplitude. It leaves out
//    the functions and the modes that symmetry keeps the wave from driving.

#include <algorithm>
#include <memory>

#include "cavistat/physics/gauss_legendre.hpp"
#include "cavistat/physics/power_balance.hpp"
#include "cavistat/physics/slot/each_frequency.hpp"
#include "cavistat/physics/slot/regions.hpp"

namespace cavistat::physics {
namespace slot {
namespace {

using Transfer = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// What the probes read from the modes that stay below cutoff, for each basis function.
class EvanescentField {
 public:
  EvanescentField(const SlottedBox& enclosure, std::span<const FieldProbe> probes, SlotOrders orders,
                  double highest_wavenumber, std::size_t exact_modes, const Progress& progress)
      : interpolation_(highest_wavenumber, guide_points),
        probes_(static_cast<Index>(probes.size())),
        samples_(MatrixXd::Zero(probes_ * orders.unknowns(), guide_points)) {
    constexpr std::size_t modes_at_a_time = 512;
    const ModeReach reach(enclosure.box, probes, exact_mode_margin * highest_wavenumber);
    const std::vector<GuideMode> all = guide_modes(enclosure.box, reach.cutoff(), orders);
    Guide::Response response;
    for (std::size_t first = exact_modes; first < all.size(); first += modes_at_a_time) {
      const auto modes = std::span(all).subspan(first, std::min(modes_at_a_time, all.size() - first));
      MatrixXd amplitudes = mode_projections(enclosure.slot, orders, modes).transpose();
      for (Index i = 0; i < amplitudes.rows(); ++i)
        amplitudes.row(i) *= modes[i].normalisation * reach.weight(modes[i]);
      const Guide guide(enclosure.box, modes, probes);
      for (Index point = 0; point < guide_points; ++point) {
        guide.respond(interpolation_.wavenumber(point), 0, response);
        const MatrixXd transfer = Transfer::Map(guide.real_transfer(response).data(), probes_, amplitudes.rows());
        const MatrixXd product = transfer * amplitudes;
        samples_.col(point) += VectorXd::Map(product.data(), product.size());
      }
      if (progress) progress("preparing the points", first + modes.size() - exact_modes, all.size() - exact_modes);
    }
  }

  [[nodiscard]] VectorXcd readings(double wavenumber, const VectorXcd& field) const {
    const VectorXd flat = samples_ * interpolation_.weights(wavenumber);
    return times(MatrixXd::Map(flat.data(), probes_, field.size()), field);
  }

 private:
  Interpolation interpolation_;
  Index probes_;
  MatrixXd samples_;
};

/// The matrix whose quadratic form is the power that a field in the slot radiates into a half space, as a cross
/// section. By reciprocity it is a sum over the drives of plane waves from all directions. Unlike the half space's
/// reaction, that sum of squares keeps its precision for a slot far smaller than a wavelength.
MatrixXd radiation_matrix(const Opening& opening, SlotOrders orders, std::span<const QuadraturePoint> incidences,
                          double wavenumber) {
  // One quadrant of azimuths is enough: the other three add as much between functions of like parity, and cancel the
  // rest.
  const auto azimuths = static_cast<Index>(incidences.size() + 1) / 2;
  MatrixXcd drives(opening.unknowns(), 2 * azimuths * static_cast<Index>(incidences.size()));
  Index column = 0;
  for (const auto& [cosine, weight] : incidences) {
    const double scale = std::sqrt(weight * 2 * pi / static_cast<double>(azimuths)) / (4 * pi);
    for (Index i = 0; i < 2 * azimuths; ++i) {
      const double azimuth_rad = pi / 2 * (static_cast<double>(i % azimuths) + 0.5) / static_cast<double>(azimuths);
      drives.col(column++) =
          scale * opening.drive({std::acos(cosine), azimuth_rad, i < azimuths ? 0 : pi / 2}, wavenumber);
    }
  }
  MatrixXd sum = MatrixXcd(drives * MatrixXcd(drives.adjoint())).real();
  const std::vector<BasisFunction> basis = basis_functions(orders);
  for (Index i = 0; i < sum.rows(); ++i) {
    for (Index j = 0; j < sum.cols(); ++j) {
      if ((basis[i].order_x + basis[j].order_x) % 2 != 0 || (basis[i].order_y + basis[j].order_y) % 2 != 0)
        sum(i, j) = 0;
    }
  }
  return sum;
}

class ModalModel {
 public:
  ModalModel(const SlottedBox& enclosure, const PlaneWave& wave, std::span<const FieldProbe> probes, double highest,
             SlotOrders orders, const Progress& progress)
      : conductivity_s_m_(enclosure.conductivity_s_m),
        wave_(wave),
        probes_(probes.size()),
        opening_(enclosure.slot, orders, highest, progress),
        box_(enclosure.box, enclosure.slot, orders, highest, true),
        guide_(enclosure.box, modes(), probes),
        evanescent_(enclosure, probes, orders, highest, modes().size(), progress) {}

  [[nodiscard]] const std::vector<GuideMode>& modes() const { return box_.exact_modes(); }

  [[nodiscard]] ProbeReadings read(std::span<const double> frequencies_hz, const Workers& workers) const {
    ProbeReadings readings{probes_, std::vector<Complex>(probes_ * frequencies_hz.size())};
    for_each_frequency(frequencies_hz.size(), workers, [&, response = Guide::Response()](std::size_t i) mutable {
      const double wavenumber = wavenumber_per_m(frequencies_hz[i]);
      guide_.respond(wavenumber, skin_depth_m(frequencies_hz[i], conductivity_s_m_), response);
      const MatrixXcd inside = box_.at(wavenumber, VectorXcd::Map(response.reaction.data(), std::ssize(modes())));
      const VectorXcd field =
          opening_.solve(wavenumber, opening_.half_space(wavenumber), inside, opening_.drive(wave_, wavenumber));
      VectorXcd::Map(readings.at(i).data(), static_cast<Index>(probes_)) = evanescent_.readings(wavenumber, field);
      const VectorXcd amplitudes = box_.amplitudes(field);
      guide_.add_readings(response, {amplitudes.data(), modes().size()}, readings.at(i));
    });
    return readings;
  }

 private:
  double conductivity_s_m_;
  PlaneWave wave_;
  std::size_t probes_;
  Opening opening_;
  GuideReaction box_;
  Guide guide_;
  EvanescentField evanescent_;
};

}  // namespace
}  // namespace slot

BoxModel modal_model(const SlottedBox& enclosure, const PlaneWave& wave, std::span<const FieldProbe> probes,
                     double highest_hz, SlotOrders orders, const Progress& progress) {
  const SlotOrders driven = slot::driven_orders(enclosure, wave, orders);
  const auto model =
      std::make_shared<const slot::ModalModel>(enclosure, wave, probes, wavenumber_per_m(highest_hz), driven, progress);
  const double unknowns = driven.unknowns() * (enclosure.slot.thickness_m > 0 ? 2 : 1);
  return {[model](std::span<const double> frequencies_hz, const Workers& workers) {
            return model->read(frequencies_hz, workers);
          },
          slot::as_driven(model->modes()),
          slot::guide_seconds(model->modes().size(), probes.size()) + unknowns * unknowns * (4e-8 + 6e-10 * unknowns)};
}

std::vector<SlotTransmission> slot_transmission(const Slot& slot, const PlaneWave& wave,
                                                std::span<const double> frequencies_hz, SlotOrders orders,
                                                const Workers& workers) {
  using namespace slot;
  const double highest = wavenumber_per_m(std::ranges::max(frequencies_hz));
  const Opening opening(slot, orders, highest, workers.progress);
  const std::vector<QuadraturePoint> incidences =
      gauss_legendre(3 + static_cast<int>(0.7 * highest * std::hypot(slot.length_m, slot.width_m)), 0, 1);
  std::vector<SlotTransmission> transmissions(frequencies_hz.size());
  for_each_frequency(frequencies_hz.size(), workers, [&](std::size_t i) {
    const double wavenumber = wavenumber_per_m(frequencies_hz[i]);
    const MatrixXcd half_space = opening.half_space(wavenumber);
    const MatrixXcd radiation = radiation_matrix(opening, orders, incidences, wavenumber).cast<Complex>();
    const MatrixXcd response =
        opening.solve(wavenumber, half_space, half_space, MatrixXcd::Identity(orders.unknowns(), orders.unknowns()));
    const MatrixXcd power_of_drive = MatrixXcd(response.adjoint()) * MatrixXcd(radiation * response);
    const VectorXcd drive = opening.drive(wave, wavenumber);
    // The radiation matrix is also the mean outer product of the drives, over 4 pi.
    transmissions[i] = {drive.dot(power_of_drive.lazyProduct(drive)).real(),
                        4 * pi * power_of_drive.cwiseProduct(radiation).sum().real()};
  });
  return transmissions;
}

}  // namespace cavistat::physics
