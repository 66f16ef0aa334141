#include "cavistat/analysis/decay/fitter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cavistat/analysis/decay/time_response.hpp"
#include "cavistat/core/error.hpp"
#include "cavistat/core/order.hpp"
#include "cavistat/core/quantity.hpp"

namespace cavistat::decay_analysis {
namespace {

kernels::Taper taper_of(const Window& window) {
  using kernels::TaperShape;
  constexpr std::array shapes{TaperShape::hann,     TaperShape::kaiser, TaperShape::hamming,
                              TaperShape::blackman, TaperShape::tukey,  TaperShape::rectangular};
  return kernels::make_taper(shapes.at(static_cast<std::size_t>(window.shape)), window.parameter);
}

}  // namespace

Fitter::Fitter(Run run, Parameter parameter, const DecaySettings& settings)
    : run_(std::move(run)), parameter_(parameter), range_(settings.fit_range) {
  job_.positions = static_cast<int>(run_.positions());
  job_.line = settings.fit == DecayFit::line;
  job_.time_domain = header().domain == Domain::time;
  job_.remove_mean = settings.remove_unstirred && job_.positions > 1 && header().has_phase;
  if (!job_.time_domain && !header().has_phase) {
    throw InputError(header().name, "the sweeps have no phase, and a delay profile needs it");
  }
  job_.taper = taper_of(job_.time_domain ? Window{} : settings.window);
  if (job_.time_domain) {
    job_.time_bins_per_cell =
        correlation_samples(run_.band(parameter, 0, run_.points())) / job_.taper.correlation_cells;
  }
}

/// Sets the row's delay axis, and gives its band as the back end takes it.
kernels::DecayWindow Fitter::make_window(Row& row) const {
  const DecayBand& band = row.band;
  kernels::DecayWindow window{band.first, band.points, 0, 0, row.keep_profile, row.curving};
  const int length = job_.length(window);
  row.bandwidth_hz = job_.time_domain ? no_value : (band.points - 1) * band.step;
  row.first_delay_s = job_.time_domain ? header().axis.front() : 0;
  row.bin_s = job_.time_domain ? band.step : 1 / (length * band.step);
  if (!range_) return window;

  constexpr double slack = 1e-6;
  const double start = std::max(0.0, std::ceil((range_->start_s - row.first_delay_s) / row.bin_s - slack));
  const double stop = std::floor((range_->stop_s - row.first_delay_s) / row.bin_s + slack) + 1;
  const auto seconds = [](double value) { return format_quantity(value, Unit::second, 4); };
  if (stop > 1.001 * length + 1) {
    throw InputError(header().name,
                     fmt::format("--fit-range stops at {}, past the longest delay that the sweep resolves, {}",
                                 seconds(range_->stop_s), seconds(row.delay_s(length))));
  }
  if (std::min<double>(stop, length) - start < 4) {
    throw InputError(header().name,
                     fmt::format("--fit-range holds fewer than 4 bins, which lie {} apart", seconds(row.bin_s)));
  }
  window.range_start = static_cast<int>(start);
  window.range_stop = std::min(static_cast<int>(stop), length);
  return window;
}

// A job takes as many bands as lie in one readable stretch of the run.
void Fitter::fit(std::vector<Row>& rows, std::vector<std::size_t> which, Engine& engine) const {
  sort_by(which, [&](std::size_t index) { return rows[index].band.first; });
  kernels::DecayJob job = job_;
  for (std::size_t done = 0; done < which.size(); done += job.windows.size()) {
    const DecayBand& lowest = rows[which[done]].band;
    const std::size_t most = std::max<std::size_t>(run_.points_per_band(), lowest.points * 3 / 2);
    job.windows.clear();
    job.points = 0;
    for (std::size_t next = done; next < which.size(); ++next) {
      kernels::DecayWindow window = make_window(rows[which[next]]);
      window.first -= lowest.first;
      if (window.first + window.points > most) break;
      job.points = std::max(job.points, window.first + window.points);
      job.windows.push_back(window);
    }
    const Band samples = run_.band(parameter_, lowest.first, job.points);
    job.samples = samples.samples;
    job.stride = samples.stride;
    job.items_done = [&](std::size_t more) { engine.report_progress("decay", done + more, which.size()); };
    kernels::DecayResult result = engine.backend().decay(job);
    for (std::size_t i = 0; i < job.windows.size(); ++i) {
      Row& row = rows[which[done + i]];
      row.problem = job.problem(job.windows[i]);
      row.estimate = result.estimates[i];
      if (!std::isfinite(row.estimate.total_power)) {
        throw InputError(header().name, parameter_.name() + " holds a value that is NaN, infinite or too large");
      }
      row.verdict = judge(row.problem, row.estimate, {row.estimate.bend_score});
      row.profile = std::move(result.profiles[i]);
    }
  }
}

}  // namespace cavistat::decay_analysis
