#include "cavistat/analysis/modes/coupling.hpp"

#include "cavistat/analysis/row_columns.hpp"
#include "cavistat/core/order.hpp"

namespace cavistat::modal {
namespace {

/// A passive mode's zero lies at the pole's frequency, and nearer to the axis. A mismatched line moves it sideways.
double mismatch(const Pole& pole, Complex zero) {
  const double sideways = zero.real() - pole.centre;
  const double beyond = std::max(0.0, std::abs(zero.imag()) - pole.half_width);
  // Of two zeros that would both do, a weak pole's own is the nearer.
  const double apart = std::norm(zero - position(pole));
  return (sideways * sideways + 4 * beyond * beyond + 0.02 * apart) / pole.half_width;
}

/// A zero for each pole, so that the mismatches add up to little.
std::vector<Complex> paired_zeros(const Model& model) {
  const std::vector<Pole>& poles = model.poles;
  std::vector<Complex> zeros = zeros_of(model);
  const auto cost = [&](std::size_t pole, std::size_t zero) {
    return pole < poles.size() ? std::sqrt(mismatch(poles[pole], zeros[zero])) : 0.0;
  };
  const std::vector<std::size_t> order = rising_order(column_of(poles, &Pole::half_width));
  std::vector<bool> taken(zeros.size());
  for (const std::size_t pole : order) {
    for (std::size_t zero = 0; zero < zeros.size(); ++zero) {
      if (!taken[zero] && cost(pole, zero) < cost(pole, pole)) std::swap(zeros[pole], zeros[zero]);
    }
    taken[pole] = true;
  }
  for (bool swapped = true; swapped;) {
    swapped = false;
    for (std::size_t a = 0; a < poles.size(); ++a) {
      for (std::size_t b = a + 1; b < zeros.size(); ++b) {
        if (!(cost(a, b) + cost(b, a) < 0.999 * (cost(a, a) + cost(b, b)))) continue;
        std::swap(zeros[a], zeros[b]);
        swapped = true;
      }
    }
  }
  return zeros;
}

}  // namespace

std::array<double, 2> powers_at(const Model& model, std::size_t index, bool real_samples) {
  const Pole& pole = model.poles[index];
  const Complex with = model.at(pole.centre);
  const Complex without = with - term(pole, pole.centre);
  if (real_samples) return {without.real(), with.real()};
  return {std::norm(without), std::norm(with)};
}

InnerShares::InnerShares(const Model& model, const ModesSettings& settings)
    : settings_(settings), ambiguities_(model.poles.size()) {
  if (settings.type == ResonanceType::transmission) return;
  if (settings.fit == ModeFit::power) {
    for (std::size_t i = 0; i < model.poles.size(); ++i) levels_.emplace_back(powers_at(model, i, true)[0]);
    return;
  }
  const std::vector<Complex> zeros = paired_zeros(model);
  for (std::size_t i = 0; i < model.poles.size(); ++i) {
    const Pole& pole = model.poles[i];
    Complex shift = position(pole) - zeros[i];
    const auto has_neighbour_above = [&](double least) {
      return std::ranges::any_of(model.poles, [&](const Pole& other) {
        return &other != &pole && std::abs(term(other, pole.centre)) > least;
      });
    };
    const double whole_loss = (settings.type == ResonanceType::notch ? 1 : 2) * pole.half_width;
    const bool is_dominated = std::abs(shift) < pole.half_width && has_neighbour_above(height(pole));
    const bool seems_active = (shift.imag() < 0 || shift.imag() > whole_loss) && has_neighbour_above(height(pole) / 4);
    if (is_dominated || seems_active) {
      // A neighbour with other losses turns a weak mode's circle, even so far that it seems to give power. The circle's
      // size still tells the coupling. It can also take width from a mode, which then seems to have a negative loss.
      ambiguities_[i] =
          (shift.imag() > whole_loss ? shift.imag() - whole_loss : std::abs(shift) - shift.imag()) / whole_loss;
      if (shift.imag() < 0) shift = {0, std::abs(shift)};
    }
    levels_.push_back(residue(pole) / shift);
  }
}

double InnerShares::of(std::size_t index, const Pole& pole) const {
  const bool complex = settings_.fit == ModeFit::complex;
  if (settings_.type == ResonanceType::transmission) {
    const double peak = complex ? height(pole) : std::sqrt(-pole.residue_im / pole.half_width);
    return 1 - peak / settings_.thru_magnitude;
  }
  const bool notch = settings_.type == ResonanceType::notch;
  const Complex relative = residue(pole) / (levels_[index] * pole.half_width);
  // The zero's half width over the pole's. A power shows only its square.
  double zero = 1 - relative.imag();
  if (!complex) {
    constexpr double deepest_by_chance = -0.1;
    const double squared = zero - relative.real() * relative.real() / 4;
    if (!(levels_[index].real() > 0) || squared < deepest_by_chance) return no_value;
    zero = (settings_.overcoupled && !notch ? -1 : 1) * std::sqrt(std::max(squared, 0.0));
  }
  return notch ? zero : (1 + zero) / 2;
}

}  // namespace cavistat::modal
