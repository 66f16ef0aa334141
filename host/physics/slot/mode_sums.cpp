#include "cavistat/physics/slot/mode_sums.hpp"

#include <map>

#include "cavistat/physics/slot/basis.hpp"

namespace cavistat::physics::slot {
namespace {

/// The cosine projections at each number of half waves that the modes have on one axis.
class AxisProjections {
 public:
  AxisProjections(const Axis& axis, std::span<const GuideMode> modes, bool along_x) {
    std::map<int, Eigen::Index> known;
    for (const GuideMode& mode : modes) {
      const auto [place, is_new] = known.try_emplace(along_x ? mode.half_waves_x : mode.half_waves_y, count());
      if (is_new) values_.push_back(axis.cosine_projections(along_x ? mode.wavenumber_x : mode.wavenumber_y));
      places_.push_back(place->second);
    }
  }

  [[nodiscard]] Eigen::Index count() const { return std::ssize(values_); }
  /// For each mode, which of them it has.
  [[nodiscard]] const std::vector<Eigen::Index>& places() const { return places_; }
  [[nodiscard]] double at(Eigen::Index place, std::size_t order) const { return values_[place][order]; }

 private:
  std::vector<std::vector<double>> values_;
  std::vector<Eigen::Index> places_;
};

}  // namespace

double projection_scale(const GuideMode& mode, bool field_along_y) {
  if (mode.transverse_electric) return 1 / mode.cutoff;
  return (field_along_y ? mode.wavenumber_y / mode.wavenumber_x : -mode.wavenumber_x / mode.wavenumber_y) / mode.cutoff;
}

ModeSums::ModeSums(const Slot& slot, SlotOrders orders, std::span<const GuideMode> modes) {
  const bool long_x = orders.along_x >= orders.along_y;
  const AxisProjections along(long_x ? x_axis(slot, orders) : y_axis(slot, orders), modes, long_x);
  const AxisProjections across(long_x ? y_axis(slot, orders) : x_axis(slot, orders), modes, !long_x);
  families_ = along.places();
  family_count_ = along.count();
  for (const GuideMode& mode : modes) normalisations_.push_back(mode.normalisation);

  const std::vector<BasisFunction> basis = basis_functions(orders);
  std::map<std::pair<bool, std::size_t>, std::vector<Eigen::Index>> members;
  for (Eigen::Index i = 0; i < std::ssize(basis); ++i) {
    members[{basis[i].field_along_y, long_x ? basis[i].order_y : basis[i].order_x}].push_back(i);
  }
  across_.resize(std::ssize(members), std::ssize(modes));
  for (const auto& [key, functions] : members) {
    for (Eigen::Index mode = 0; mode < across_.cols(); ++mode) {
      across_(std::ssize(kinds_), mode) =
          projection_scale(modes[mode], key.first) * across.at(across.places()[mode], key.second);
    }
    Kind& kind = kinds_.emplace_back(Kind{functions, Eigen::MatrixXd(std::ssize(functions), family_count_)});
    for (Eigen::Index i = 0; i < kind.along.rows(); ++i) {
      const std::size_t order = long_x ? basis[functions[i]].order_x : basis[functions[i]].order_y;
      for (Eigen::Index family = 0; family < family_count_; ++family) kind.along(i, family) = along.at(family, order);
    }
  }
}

void ModeSums::add_reactions(const Eigen::VectorXcd& reactions, Eigen::MatrixXcd& sum) const {
  const Eigen::Index kinds = across_.rows();
  Eigen::MatrixXcd of_pairs = Eigen::MatrixXcd::Zero(kinds * (kinds + 1) / 2, family_count_);
  for (Eigen::Index mode = 0; mode < across_.cols(); ++mode) {
    const double* factors = &across_(0, mode);
    std::complex<double>* pair = &of_pairs(0, families_[mode]);
    for (Eigen::Index first = 0; first < kinds; ++first) {
      const std::complex<double> weight = reactions[mode] * (normalisations_[mode] * factors[first]);
      for (Eigen::Index second = 0; second <= first; ++second) *pair++ += weight * factors[second];
    }
  }
  Eigen::MatrixXd weighted;
  Eigen::MatrixXd block;
  for (Eigen::Index first = 0, pair = 0; first < kinds; ++first) {
    for (Eigen::Index second = 0; second <= first; ++second, ++pair) {
      const Kind& rows = kinds_[first];
      const Kind& columns = kinds_[second];
      // The real part lies above the imaginary one.
      const Eigen::Index height = rows.along.rows();
      weighted.resize(2 * height, family_count_);
      for (Eigen::Index family = 0; family < family_count_; ++family) {
        weighted.col(family).head(height) = of_pairs(pair, family).real() * rows.along.col(family);
        weighted.col(family).tail(height) = of_pairs(pair, family).imag() * rows.along.col(family);
      }
      block.noalias() = weighted * columns.along.transpose();
      for (Eigen::Index j = 0; j < block.cols(); ++j) {
        for (Eigen::Index i = 0; i < height; ++i) {
          const std::complex<double> entry(block(i, j), block(height + i, j));
          sum(rows.functions[i], columns.functions[j]) += entry;
          if (first != second) sum(columns.functions[j], rows.functions[i]) += entry;
        }
      }
    }
  }
}

Eigen::VectorXcd ModeSums::amplitudes(const Eigen::VectorXcd& field) const {
  Eigen::MatrixXcd of_families = Eigen::MatrixXcd::Zero(across_.rows(), family_count_);
  for (Eigen::Index kind = 0; kind < across_.rows(); ++kind) {
    const auto& [functions, along] = kinds_[kind];
    for (Eigen::Index family = 0; family < family_count_; ++family) {
      std::complex<double> total;
      for (Eigen::Index i = 0; i < along.rows(); ++i) total += along(i, family) * field[functions[i]];
      of_families(kind, family) = total;
    }
  }
  Eigen::VectorXcd result(across_.cols());
  for (Eigen::Index mode = 0; mode < across_.cols(); ++mode) {
    std::complex<double> total;
    for (Eigen::Index kind = 0; kind < across_.rows(); ++kind)
      total += across_(kind, mode) * of_families(kind, families_[mode]);
    result[mode] = normalisations_[mode] * total;
  }
  return result;
}

}  // namespace cavistat::physics::slot
