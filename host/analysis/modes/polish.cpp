#include "cavistat/analysis/modes/polish.hpp"

#include <utility>

#include "cavistat/analysis/modes/parallel.hpp"
#include "cavistat/analysis/modes/pruning.hpp"
#include "cavistat/analysis/modes/vector_fit.hpp"
#include "cavistat/core/order.hpp"
#include "cavistat/kernels/jobs/modal_fit.hpp"

namespace cavistat::modal {
namespace {

/// One stretch on its way through the rounds.
class Polishing {
 public:
  Polishing(Stretch& stretch, const Trace& whole, Polish kind)
      : stretch_(&stretch),
        trace_(stretch.within(whole)),
        kind_(kind),
        terms_(kind == Polish::as_given ? stretch.model.background.size() : background_terms(stretch.model, trace_)),
        first_order_(stretch.quality.size()) {
    finish_if_empty();
  }

  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] std::vector<Pole>& poles() const { return stretch_->model.poles; }

  [[nodiscard]] kernels::ModalWindow window(std::size_t first_pole) const {
    constexpr double farthest_in_spans = 2;
    const double reach = farthest_in_spans * trace_.span();
    return {.sweep = static_cast<int>(stretch_->sweep),
            .first_sample = static_cast<int>(stretch_->first),
            .samples = static_cast<int>(stretch_->count),
            .first_pole = static_cast<int>(first_pole),
            .poles = static_cast<int>(poles().size()),
            .background_terms = static_cast<int>(terms_),

            .bounds = {trace_.middle() - reach, trace_.middle() + reach, reach}};
  }

  void accept(const kernels::WindowFit& window, std::span<const kernels::PoleFit> fits) {
    ++round_;
    if (window.status == kernels::WindowStatus::singular) {
      drop_least_needed();
    } else {
      const Leftover leftover = take(window, fits);
      if (kind_ == Polish::as_given) {
        done_ = !drop_needless(leftover);
      } else {
        done_ = round_ > most_rounds ||
                !(undo_costly_drop() || add_missed(leftover) || drop_needless(leftover) || fix_symmetry());
      }
    }
    finish_if_empty();
  }

 private:
  struct Drop {
    std::vector<Pole> before;
    std::vector<Pole> dropped;
    double most_squares = 0;
  };

  /// No stretch needs as many, unless two steps keep undoing each other.
  static constexpr int most_rounds = 40;

  void finish_if_empty() {
    if (done_ || !poles().empty()) return;
    stretch_->model = VectorFit(trace_).with_poles({}, least_background_terms).model;
    stretch_->quality.clear();
    stretch_->squares = Leftover(trace_, stretch_->model).squares();
    done_ = true;
  }

  Leftover take(const kernels::WindowFit& window, std::span<const kernels::PoleFit> fits) {
    std::vector<PoleQuality>& quality = stretch_->quality;
    quality.clear();
    for (const kernels::PoleFit& fit : fits) {
      if (!fit.dropped) quality.push_back({fit});
    }
    sort_by(quality, [](const PoleQuality& each) { return each.fit.pole.centre; });
    Model& model = stretch_->model = {trace_.middle(), trace_.span() / 2, {}, {}};
    for (std::size_t i = 0; i < terms_; ++i)
      model.background.emplace_back(window.background_re[i], window.background_im[i]);
    for (const PoleQuality& each : quality) model.poles.push_back(each.fit.pole);

    Leftover leftover(trace_, model);
    stretch_->squares = leftover.squares();
    stretch_->noise_variance = leftover.usual_variance();
    // Where the fit leaves only noise, the residual is the more precise measure of it.
    const double scale = std::clamp(window.residual_variance / leftover.usual_variance(), 1.0, 1.3);
    for (PoleQuality& each : quality) {
      each.noise_variance = scale * leftover.noise_variance(each.fit.pole);
      each.variance = std::max(each.noise_variance, leftover.misfit_variance(each.fit.pole));
      each.excess_power = leftover.excess_power(each.fit.pole);
    }
    return leftover;
  }

  void drop_least_needed() {
    const std::vector<double> explained = VectorFit(trace_).with_poles(poles(), terms_).explained_squares;
    poles().erase(poles().begin() + (std::ranges::min_element(explained) - explained.begin()));
  }

  bool add_missed(const Leftover& leftover) {
    constexpr int last_round = 4;
    const std::size_t before = poles().size();
    for (const Candidate& candidate :
         adding_&& round_ <= last_round ? leftover.candidates() : std::vector<Candidate>()) {
      const auto same = [&](const Pole& other) { return likeness(other, candidate.pole) > 0.6; };
      if (poles().size() >= most_poles(trace_) || std::ranges::any_of(tried_, same)) continue;
      tried_.push_back(candidate.pole);
      poles().push_back(candidate.pole);
    }
    return adding_ = poles().size() > before;
  }

  bool drop_needless(const Leftover& leftover) {
    std::vector<double> explained;
    for (const PoleQuality& each : stretch_->quality) {
      const auto same = [&](const Pole& other) { return likeness(other, each.fit.pole) > 0.9; };
      explained.push_back(std::ranges::any_of(spared_, same) ? HUGE_VAL : each.fit.explained_squares);
    }
    std::vector<Needless> needless = needless_poles(poles(), explained, leftover, trace_, 0.05);
    if (kind_ == Polish::as_given) {
      std::erase_if(needless,
                    [&](const Needless& each) { return !each.is_satellite || poles().size() <= first_order_; });
    }
    if (needless.empty()) return false;
    // After a drop that had to be undone, it is not known which of its poles was to blame.
    if (cautious_) needless.erase(needless.begin() + 1, needless.end());
    drop_ = {poles(), {}, stretch_->squares};
    std::ranges::sort(needless, std::greater{}, &Needless::index);
    for (const Needless& each : needless) {
      drop_->dropped.push_back(poles()[each.index]);
      drop_->most_squares += (each.is_satellite ? 3 : 1.5) * each.allowance;
      poles().erase(poles().begin() + static_cast<std::ptrdiff_t>(each.index));
    }
    return true;
  }

  /// What a pole explains is known only to second order, which can be far too little among overlapping poles.
  bool undo_costly_drop() {
    const std::optional<Drop> drop = std::exchange(drop_, std::nullopt);
    if (!drop || stretch_->squares <= drop->most_squares) return false;
    poles() = drop->before;
    if (drop->dropped.size() == 1) spared_.push_back(drop->dropped.front());
    cautious_ = true;
    return true;
  }

  bool fix_symmetry() {
    constexpr double significant_sigmas = 3;
    if (!trace_.samples.is_real() || std::exchange(symmetry_fixed_, true)) return false;
    for (std::size_t i = 0; i < poles().size(); ++i) {
      const PoleQuality& quality = stretch_->quality[i];
      Pole& pole = poles()[i];
      const bool inside = pole.centre > trace_.abscissa.front() && pole.centre < trace_.abscissa.back();
      const double odd_part_u = std::sqrt(quality.fit.covariance[2][2] * quality.variance);
      // Among overlapping poles each odd part is poorly known, and yet their sum is needed.
      const bool slight =
          std::abs(pole.residue_re) < significant_sigmas * odd_part_u && odd_part_u < 0.3 * std::abs(pole.residue_im);
      pole.symmetric = inside && (kind_ == Polish::symmetric || slight);
    }
    return std::ranges::any_of(poles(), &Pole::symmetric);
  }

  Stretch* stretch_;
  Trace trace_;
  Polish kind_;
  std::size_t terms_;
  std::size_t first_order_;  ///< of the fit that a check is to be set beside
  bool done_ = false;
  bool adding_ = true;
  bool symmetry_fixed_ = false;
  int round_ = 0;
  bool cautious_ = false;
  std::optional<Drop> drop_;  ///< of the round before
  std::vector<Pole> tried_;
  std::vector<Pole> spared_;
};

}  // namespace

void polish(std::span<Stretch> stretches, const BatchSamples& samples, Polish kind, Engine& engine) {
  std::vector<Polishing> active;
  for (Stretch& stretch : stretches) active.emplace_back(stretch, samples.traces[stretch.sweep], kind);
  const Trace& any = samples.traces.front();
  // Broad poles go on creeping long after the modes have settled. A converged fit is within a third of an uncertainty.
  const kernels::ModalFitLimits limits{.iterations = kind == Polish::as_given ? 5 : 8, .chi_squared_step = 0.1};
  for (std::erase_if(active, std::mem_fn(&Polishing::done)); !active.empty();
       std::erase_if(active, std::mem_fn(&Polishing::done))) {
    std::vector<kernels::ModalWindow> windows;
    std::vector<Pole> starts;
    for (const Polishing& each : active) {
      windows.push_back(each.window(starts.size()));
      starts.insert(starts.end(), each.poles().begin(), each.poles().end());
    }
    const kernels::ModalFitResult result =
        engine.backend().fit_modes({any.abscissa, samples.all.real, samples.all.imaginary, windows, starts, limits});
    for_each_index(active.size(), engine, [&](std::size_t i) {
      active[i].accept(result.windows[i], std::span(result.poles).subspan(windows[i].first_pole, windows[i].poles));
    });
  }
}

}  // namespace cavistat::modal
