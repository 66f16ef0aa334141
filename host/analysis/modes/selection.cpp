#include "cavistat/analysis/modes/selection.hpp"

namespace cavistat::modal {
namespace {

void find_in_check(Mode& mode) {
  const Pole& pole = mode.pole();
  const auto distance = [&](const Pole& other) { return std::norm(position(other) - position(pole)); };
  const std::vector<Pole>& others = mode.check->model.poles;
  mode.checked = {HUGE_VAL, HUGE_VAL};
  if (others.empty()) return;
  const auto nearest = std::ranges::min_element(others, {}, distance);
  mode.checked = *nearest;
  mode.checked_index = nearest - others.begin();
  Complex strength;
  Complex moment;
  for (const Pole& other : others) {
    const auto is_nearer = [&](const Pole& rival) {
      return std::norm(position(other) - position(rival)) < distance(other);
    };
    if (likeness(other, pole) < 0.5 || std::ranges::any_of(mode.stretch->model.poles, is_nearer)) continue;
    strength += residue(other);
    moment += residue(other) * (position(other) - position(pole));
  }
  const Pole together = pole_at(position(pole) + moment / strength, strength);
  if (!(distance(together) < 0.9 * distance(mode.checked))) return;
  mode.checked = together;
  mode.checked_index.reset();
}

std::vector<Mode> poles_within(const SweepFit& sweep) {
  const Trace whole = sweep.trace();
  std::vector<Mode> modes;
  for (std::size_t k = 0; k < sweep.stretches.size(); ++k) {
    const Stretch& stretch = sweep.stretches[k];
    const Trace trace = stretch.within(whole);
    for (std::size_t i = 0; i < stretch.model.poles.size(); ++i) {
      const Pole& pole = stretch.model.poles[i];
      if (!stretch.owns(pole) || pole.centre <= trace.abscissa.front() || pole.centre >= trace.abscissa.back() ||
          pole.half_width >= std::min(pole.centre, trace.span())) {
        continue;
      }
      Mode mode{&stretch, &sweep.checks[k], i, {}, {}};
      // A pole that is far narrower than a step, with no skirts to fix its width, is one bad sample.
      if (4 * pole.half_width < trace.step_near(pole.centre) && !(mode.width_uncertainty() < pole.half_width / 2))
        continue;
      find_in_check(mode);
      modes.push_back(mode);
    }
  }
  return modes;
}

/// A pole among its neighbours.
class Company {
 public:
  Company(std::span<const Mode> all, std::size_t index, const Trace& whole) : mode_(all[index]), pole_(mode_.pole()) {
    constexpr std::size_t most = 21;
    const std::size_t count = std::min(most, all.size());
    for (const Mode& other : all.subspan(std::min(index - std::min(index, most / 2), all.size() - count), count)) {
      const bool resolved = 2 * other.pole().half_width > whole.step_near(other.pole().centre);
      if (&other != &mode_ && (resolved || other.is_stable())) others_.push_back(other.pole());
    }
  }

  /// The antenna's own resonance is far wider than the cavity's modes that it couples to.
  [[nodiscard]] bool is_broad() const {
    const auto [count, ratio] = width_over_those_higher_than(height(pole_) / 20);
    constexpr double antennas_q = 15;
    const bool may_be_a_mode = mode_.is_stable() && pole_.centre > 2 * antennas_q * pole_.half_width;
    if (count >= 3 && ratio > (may_be_a_mode ? 12 : 4)) return true;
    return ratio > 30 && std::ranges::any_of(others_, [&](const Pole& other) {
             return std::abs(other.centre - pole_.centre) < 3 * pole_.half_width && height(other) > height(pole_) / 20;
           });
  }

  /// A weakly coupled mode is no wider than the strong ones. Ripple is, and takes a chain of overlapping poles.
  [[nodiscard]] bool is_ripple() const {
    const bool in_a_chain = std::ranges::any_of(others_, [&](const Pole& other) {
      return likeness(other, pole_) > 0.15 && other.half_width > pole_.half_width / 3;
    });
    return (in_a_chain || !mode_.is_stable()) && width_over_those_higher_than(4 * height(pole_)).second > 3;
  }

 private:
  /// How many there are, and this pole's width over their median.
  [[nodiscard]] std::pair<std::size_t, double> width_over_those_higher_than(double least) const {
    std::vector<double> widths;
    for (const Pole& other : others_) {
      if (height(other) > least) widths.push_back(other.half_width);
    }
    if (widths.empty()) return {0, 0};
    return {widths.size(), pole_.half_width / quantile(widths, 0.49)};
  }

  const Mode& mode_;
  const Pole& pole_;
  std::vector<Pole> others_;
};

/// In the sweep of a single resonator, or of two or three, whatever else there is comes from the cables, unless it is
/// plainly a weak mode: stable, well known, and not one of a chain.
void drop_clutter_beside_few(std::vector<Mode>& modes) {
  constexpr std::size_t few = 3;
  constexpr double minor_share = 0.01;
  if (modes.empty()) return;
  const auto explained = [](const Mode& mode) { return mode.quality().fit.explained_squares; };
  const Mode strongest = std::ranges::max(modes, {}, explained);
  const auto is_minor = [&](const Mode& mode) {
    // Modes that overlap each explain little that the others could not, and yet are plain to see.
    const bool plain = mode.is_stable() && mode.width_uncertainty() < 0.1 * mode.pole().half_width &&
                       height(mode.pole()) > 0.1 * height(strongest.pole()) &&
                       mode.pole().half_width < strongest.pole().half_width;
    return !plain && explained(mode) < minor_share * explained(strongest);
  };
  std::vector<Pole> minor;
  for (const Mode& mode : modes) {
    if (is_minor(mode)) minor.push_back(mode.pole());
  }
  if (modes.size() - minor.size() > few) return;
  std::erase_if(modes, [&](const Mode& mode) {
    if (!is_minor(mode)) return false;
    const auto links =
        std::ranges::count_if(minor, [&](const Pole& other) { return likeness(other, mode.pole()) > 0.1; }) - 1;
    return !mode.is_stable() || mode.width_uncertainty() > (links > 0 ? 0.05 : 0.15) * mode.pole().half_width ||
           links > 1;
  });
}

}  // namespace

bool Mode::is_stable() const {
  // Noise moves a weak pole by its uncertainty, whatever the order.
  const double allowed = std::clamp(2 * width_uncertainty(), 0.1 * pole().half_width, 0.25 * pole().half_width);
  return std::abs(position(checked) - position(pole())) < allowed;
}

std::vector<Mode> cavity_modes(const SweepFit& sweep) {
  const std::vector<Mode> all = poles_within(sweep);
  const Trace whole = sweep.trace();
  std::vector<Mode> modes;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Company company(all, i, whole);
    const Mode& mode = all[i];
    const bool shapeless = !mode.is_stable() && mode.pole().half_width > mode.stretch->within(whole).span() / 6 &&
                           mode.stretch->model.poles.size() > 1;
    if (!shapeless && !company.is_broad() && !company.is_ripple()) modes.push_back(mode);
  }
  drop_clutter_beside_few(modes);
  return modes;
}

}  // namespace cavistat::modal
