#include "cavistat/analysis/modes/batch.hpp"

#include <numeric>

#include "cavistat/analysis/modes/parallel.hpp"
#include "cavistat/analysis/modes/search.hpp"

namespace cavistat::modal {
namespace {

/// Enough windows to fill a GPU, and few enough for progress to show on one core.
constexpr std::size_t stretches_at_once = 256;
constexpr int steps_of_progress = 3;

template <class Work>
void in_chunks(std::span<Stretch> stretches, const Work& work) {
  for (std::size_t first = 0; first < stretches.size(); first += stretches_at_once)
    work(stretches.subspan(first, std::min(stretches_at_once, stretches.size() - first)));
}

std::vector<Stretch> flattened(std::vector<std::vector<Stretch>> lists) {
  std::vector<Stretch> all;
  for (std::vector<Stretch>& list : lists) std::ranges::move(list, std::back_inserter(all));
  return all;
}

}  // namespace

Batch::Batch(const BatchInput& input, const ModesSettings& settings, Engine& engine,
             std::function<void(double)> progress)
    : engine_(engine),
      progress_(std::move(progress)),
      polish_(settings.interference ? Polish::with_interference : Polish::symmetric),
      real_(input.sweeps.size() * input.frequencies_hz.size()),
      imaginary_(settings.fit == ModeFit::complex ? real_.size() : 0),
      sweeps_(input.sweeps.size()),
      traces_(size()) {
  const std::size_t points = input.frequencies_hz.size();
  for_each_index(size(), engine, [&](std::size_t i) {
    const auto part = [&](std::span<double> all) { return all.empty() ? all : all.subspan(i * points, points); };
    traces_[i] = sweeps_[i]
                     .emplace(input.frequencies_hz, input.sweeps[i], Samples{part(real_), part(imaginary_)},
                              input.reversed, settings.delay_s)
                     .trace();
  });
}

void Batch::advance(const Stretch& stretch) {
  const std::span<const double> abscissa = traces_.front().abscissa;
  samples_done_ += sample_at(abscissa, stretch.core_stop) - sample_at(abscissa, stretch.core_start);
}

void Batch::report() const {
  progress_(std::min(1.0, static_cast<double>(samples_done_) / static_cast<double>(steps_of_progress * real_.size())));
}

void Batch::fit_sweeps(std::span<const std::size_t> which, bool counts_as_progress) {
  const auto reporter = [&] { report(); };
  std::vector<std::vector<Stretch>> starts(which.size());
  for_each_index(
      which.size(), engine_,
      [&](std::size_t i) {
        sweeps_[which[i]]->stretches.clear();
        starts[i] = first_stretches(traces_[which[i]], which[i]);
      },
      reporter);
  std::vector<Stretch> all = flattened(std::move(starts));
  in_chunks(all, [&](std::span<Stretch> chunk) {
    std::vector<std::vector<Stretch>> parts(chunk.size());
    for_each_index(
        chunk.size(), engine_,
        [&](std::size_t i) {
          parts[i] = searched(chunk[i], traces_[chunk[i].sweep]);
          if (counts_as_progress) advance(chunk[i]);
        },
        reporter);
    std::vector<Stretch> found = flattened(std::move(parts));
    polish(found, {{real_, imaginary_}, traces_}, polish_, engine_);
    for (Stretch& stretch : found) {
      if (counts_as_progress) advance(stretch);
      sweeps_[stretch.sweep]->stretches.push_back(std::move(stretch));
    }
    report();
  });
}

void Batch::fit() {
  constexpr int most_refits = 4;
  std::vector<std::size_t> which(size());
  std::iota(which.begin(), which.end(), 0);
  fit_sweeps(which, true);
  for (int refit = 0; refit < most_refits && !which.empty(); ++refit) {
    std::vector<char> changed(size());
    for_each_index(which.size(), engine_,
                   [&](std::size_t i) { changed[which[i]] = static_cast<char>(sweeps_[which[i]]->refine_cables()); });
    std::erase_if(which, [&](std::size_t sweep) { return changed[sweep] == 0; });
    fit_sweeps(which, false);
  }
  for (std::size_t i = 0; i < size(); ++i) {
    std::vector<Stretch>& stretches = sweeps_[i]->stretches;
    for (std::size_t k = 1; k < stretches.size(); ++k) settle_border(stretches[k - 1], stretches[k], traces_[i]);
  }
}

void Batch::check() {
  std::vector<Stretch> all;
  for (const std::optional<SweepFit>& sweep : sweeps_) std::ranges::copy(sweep->stretches, std::back_inserter(all));
  in_chunks(all, [&](std::span<Stretch> chunk) {
    for_each_index(
        chunk.size(), engine_,
        [&](std::size_t i) {
          if (!chunk[i].model.poles.empty()) chunk[i] = varied(chunk[i], traces_[chunk[i].sweep]);
          advance(chunk[i]);
        },
        [&] { report(); });
    polish(chunk, {{real_, imaginary_}, traces_}, Polish::as_given, engine_);
  });
  for (Stretch& stretch : all) sweeps_[stretch.sweep]->checks.push_back(std::move(stretch));
}

bool has_reversed_phase(const BatchInput& input, const ModesSettings& settings, Engine& engine) {
  constexpr std::size_t most_sweeps = 4;
  constexpr double clear_sigmas = 8;
  BatchInput some{input.frequencies_hz, input.sweeps};
  some.sweeps.resize(std::min(most_sweeps, some.sweeps.size()));
  std::vector<double> real(input.frequencies_hz.size());
  std::vector<double> imaginary(real.size());
  double score = 0;
  for (const auto sweep : some.sweeps) {
    std::ranges::transform(sweep, real.begin(), [](auto value) { return value.real(); });
    std::ranges::transform(sweep, imaginary.begin(), [](auto value) { return value.imag(); });
    score += causality(input.frequencies_hz, {real, imaginary}) / std::sqrt(static_cast<double>(some.sweeps.size()));
    if (std::abs(score) > clear_sigmas) return score < 0;
  }
  // A narrow span shows too little of the ringing, so the fit decides.
  const auto cost = [&](bool reversed) {
    some.reversed = reversed;
    Batch batch(some, settings, engine, [](double /*part*/) {});
    batch.fit();
    double sum = 0;
    for (std::size_t i = 0; i < batch.size(); ++i) sum += batch.sweep(i).cost();
    return sum;
  };
  return cost(true) + 2 < cost(false);
}

}  // namespace cavistat::modal
